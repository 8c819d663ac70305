//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// A process is a program that the bench has started.
type process struct {
	*exec.Cmd
	output bytes.Buffer
}

func start(program string, args ...string) *process {
	p := &process{Cmd: exec.Command(program, args...)}
	p.Stdout, p.Stderr, p.SysProcAttr = &p.output, &p.output, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(p.Start())
	return p
}

func (p *process) wait() {
	if err := p.Wait(); err != nil {
		check(fmt.Errorf("%s: %w\n%s", p.Path, err, &p.output))
	}
}

func (p *process) stop() {
	_ = p.Process.Signal(syscall.SIGTERM) // it may have ended
	_ = p.Wait()                          // the signal is its error
}

// execute runs a program to its end, and returns the seconds that it took.
func execute(program string, args ...string) float64 {
	began := time.Now()
	start(program, args...).wait()
	return time.Since(began).Seconds()
}

// cpu returns the time that all the process's threads have run. The scheduler
// counts it exactly, where clock ticks would alias with packets.
func (p *process) cpu() (total time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.Process.Pid))
	for _, thread := range threads {
		stat, _ := os.ReadFile(thread)
		running, _, _ := strings.Cut(string(stat), " ")
		nanoseconds, _ := strconv.ParseInt(running, 10, 64)
		total += time.Duration(nanoseconds)
	}
	return total
}

// megabytes returns a figure of the process's status, such as VmRSS, or 0 once
// it has ended.
func (p *process) megabytes(name string) (mb float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	_, rest, _ := strings.Cut(string(status), name+":")
	_, _ = fmt.Sscan(rest, &mb)
	return mb * 1024 / 1e6
}

// peakMemory runs a program and returns its peak resident size. The kernel's
// own figure at exit would include the memory of the bench, from before exec.
func peakMemory(program string, args ...string) (peak float64) {
	p := start(program, args...)
	for now := p.megabytes("VmHWM"); now > 0; now = p.megabytes("VmHWM") {
		peak = now
		time.Sleep(time.Millisecond)
	}
	p.wait()
	return peak
}
