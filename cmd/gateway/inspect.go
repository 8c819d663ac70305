package main

import (
	"github.com/spf13/cobra"

	"mxfgateway/config"
	"mxfgateway/internal/programme"
	"mxfgateway/internal/report"
)

func inspectCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "inspect SOURCE", Short: "Show a source's tracks, labels and timecode", Args: sources(false)}
	asJSON := addJSON(cmd)
	cmd.RunE = action(func(cmd *cobra.Command, args []string) error {
		p, err := programme.Open(args[0], config.Options{})
		if err != nil {
			return err
		}
		inspection := report.Inspect(p)
		defer warn(inspection.Warnings...)
		return report.Write(cmd.OutOrStdout(), inspection, *asJSON)
	})
	return cmd
}
