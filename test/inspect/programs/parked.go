// Parks goroutines on threads of their own, prints an address on each one's stack, and aborts.
package main

import (
	"runtime"
	"syscall"
	"unsafe"
)

func park(pipe int, parked chan bool) {
	runtime.LockOSThread()
	var local [1]byte
	address := uintptr(unsafe.Pointer(&local))
	println("stack", syscall.Gettid(), address)
	parked <- true
	for {
		syscall.Syscall(syscall.SYS_READ, uintptr(pipe), address, 1)
	}
}

func main() {
	var pipe [2]int
	syscall.Pipe(pipe[:])
	syscall.Dup3(1, 2, 0)
	parked := make(chan bool, 1)
	for i := 0; i < 3; i++ {
		go park(pipe[0], parked)
		<-parked
	}
	syscall.Nanosleep(&syscall.Timespec{Sec: 1}, nil)

	// Go's own handler would move every thread to its signal stack. MIPS has a larger signal set.
	var byDefault [8]uint64
	for _, setSize := range []uintptr{8, 16} {
		syscall.RawSyscall6(syscall.SYS_RT_SIGACTION, uintptr(syscall.SIGABRT), uintptr(unsafe.Pointer(&byDefault)), 0, setSize, 0, 0)
	}
	syscall.Tgkill(syscall.Getpid(), syscall.Gettid(), syscall.SIGABRT)
}
