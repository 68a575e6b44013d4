package report

import (
	"bufio"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// openTerminal returns a pseudo-terminal, and what its screen is sent.
func openTerminal(t *testing.T) (terminal *os.File, screen *bufio.Reader) {
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip("there are no pseudo-terminals here")
	}
	t.Cleanup(func() { _ = master.Close() })
	wantNoError(t, master.SetReadDeadline(time.Now().Add(30*time.Second)))
	control := func(request uintptr) (value uint32) {
		wantNoError(t, gittest.Must(master.SyscallConn())(t).Control(func(descriptor uintptr) {
			_, _, errno := syscall.Syscall(syscall.SYS_IOCTL, descriptor, request, uintptr(unsafe.Pointer(&value)))
			wantEqual(t, "the error of ioctl", errno, 0)
		}))
		return value
	}
	// A value of zero unlocks it.
	control(syscall.TIOCSPTLCK)
	name := "/dev/pts/" + strconv.Itoa(int(control(syscall.TIOCGPTN)))
	terminal = gittest.Must(os.OpenFile(name, os.O_WRONLY|syscall.O_NOCTTY, 0))(t)
	t.Cleanup(func() { _ = terminal.Close() })
	return terminal, bufio.NewReader(master)
}

func TestADocumentCannotSteerATerminal(t *testing.T) {
	repo := gittest.With(t, "shop/m.proto", "message M {}\r\n\t// \x1b[2J\r\u202e\n")
	terminal, screen := openTerminal(t)
	wantNoError(t, Document(terminal, snapshotOf(t, repo).Schema("shop", "m").Latest(), false, false))
	gittest.Must(terminal.WriteString("$"))(t)
	// The terminal itself puts a carriage return before each line feed.
	wantEqual(t, "the screen", gittest.Must(screen.ReadString('$'))(t), "message M {}\r\n\t"+`// \u001b[2J\u000d\u202e`+"\r\n$")
}

func TestProgressIsDrawnOnATerminal(t *testing.T) {
	terminal, _ := openTerminal(t)
	wantEqual(t, "a counter is redrawn", NewCounter(terminal).terminal, true)
	wantEqual(t, "a bar is drawn", NewProgress(terminal, 1).terminal, true)
}
