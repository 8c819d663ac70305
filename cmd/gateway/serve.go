package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"mxfgateway/config"
	"mxfgateway/internal/service"
	"mxfgateway/internal/text"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "serve --config FILE", Short: "Run as a service from a configuration file", Args: cobra.NoArgs}
	path := cmd.Flags().String("config", "", "the configuration `FILE`: YAML, TOML or JSON")
	check := cmd.Flags().Bool("check", false, "check the file, route every item, and exit")
	cmd.RunE = action(func(cmd *cobra.Command, _ []string) error {
		if *path == "" {
			return usageError{errors.New("name a configuration file with --config")}
		}
		c, err := config.Load(*path)
		if err != nil {
			return err
		}
		if !*check {
			return service.Run(cmd.Context(), c, slog.New(slog.NewTextHandler(os.Stderr, nil)))
		}
		warnings, err := service.Check(c)
		if warn(warnings...); err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "The configuration is good: %s.\n", text.Count(len(c.Players), "player"))
		return err
	})
	return cmd
}
