package aes67

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A socket sends batches of packets on one route. It is not connected, so a
// receiver that is down cannot make it fail, and it is kept from Go's poller,
// which every packet would wake.
type socket struct{ fd int }

func openSocket(r route) (*socket, error) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, os.NewSyscallError("socket", err)
	}
	const sendBuffer = 4 << 20 // the kernel may grant less
	err = errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, sendBuffer),
		unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_TOS, r.dscp<<2),
		unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_TTL, r.ttl),
		unix.SetsockoptInet4Addr(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, r.source.As4()),
		unix.Bind(fd, &unix.SockaddrInet4{Addr: r.source.As4()}),
	)
	if err == nil && r.device != "" {
		err = unix.BindToDevice(fd, r.device)
	}
	if err != nil {
		return nil, errors.Join(os.NewSyscallError("setsockopt", err), unix.Close(fd))
	}
	return &socket{fd}, nil
}

func (s *socket) close() error { return unix.Close(s.fd) }

// A message is the kernel's struct mmsghdr.
type message struct {
	header unix.Msghdr
	sent   uint32
}

// An envelope is a leg's packet and address, as the kernel takes them.
type envelope struct {
	to   unix.RawSockaddrInet4
	data unix.Iovec
}

// post sends one packet, outside any batch. It may be called from any goroutine.
func (s *socket) post(packet []byte, to netip.AddrPort) error {
	return unix.Sendto(s.fd, packet, 0, &unix.SockaddrInet4{Addr: to.Addr().As4(), Port: int(to.Port())})
}

func (l *leg) seal(packet []byte) {
	l.envelope.to = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: l.Address.Addr().As4()}
	l.envelope.to.Port = binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, l.Address.Port()))
	l.envelope.data.Base = &packet[0]
	l.envelope.data.SetLen(len(packet))
}

// send hands the kernel the legs' packets in one call, and notes each result.
func (s *socket) send(legs []*leg, scratch []message) {
	for i, l := range legs {
		h := &scratch[i].header
		h.Name, h.Namelen = (*byte)(unsafe.Pointer(&l.envelope.to)), unix.SizeofSockaddrInet4
		h.Iov, h.Iovlen = &l.envelope.data, 1
	}
	for at := 0; at < len(legs); {
		n, _, errno := unix.RawSyscall6(unix.SYS_SENDMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&scratch[at])), uintptr(len(legs)-at), 0, 0, 0)
		if errno == syscall.EINTR {
			continue
		}
		if errno != 0 {
			n = 1 // the one that failed
		}
		for _, l := range legs[at:][:n] {
			l.note(errno)
		}
		at += int(n)
	}
}
