// Goroutines on several threads: channels, the collector, pre-emption, recovered faults, pipes and a child process.
package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"time"
)

func hashChain(seed int) [32]byte {
	runtime.LockOSThread()
	sum := sha256.Sum256([]byte{byte(seed)})
	for i := 0; i < 100; i++ {
		sum = sha256.Sum256(append(make([]byte, 0, 4096), sum[:]...))
		runtime.Gosched()
	}
	return sum
}

func dereference(pointer *int) (outcome any) {
	defer func() { outcome = recover() }()
	return *pointer
}

func main() {
	if len(os.Args) > 1 {
		fmt.Print("child says ", os.Args[1])
		return
	}
	runtime.GOMAXPROCS(4)

	var stop int32
	go func() {
		for atomic.LoadInt32(&stop) == 0 {
		}
	}()
	time.Sleep(time.Millisecond)
	runtime.GC()
	atomic.StoreInt32(&stop, 1)

	sums := make(chan [32]byte)
	for seed := 0; seed < 16; seed++ {
		go func(seed int) { sums <- hashChain(seed) }(seed)
	}
	var combined [32]byte
	for seed := 0; seed < 16; seed++ {
		for i, b := range <-sums {
			combined[i] ^= b
		}
	}
	fmt.Printf("%x %.12f\n", combined, math.Sqrt(float64(combined[0]))*math.Sin(1))
	fmt.Println(dereference(nil))

	reader, writer, _ := os.Pipe()
	go func() {
		writer.Write(make([]byte, 1<<20))
		writer.Close()
	}()
	fmt.Println(io.Copy(io.Discard, reader))

	self, _ := os.Executable()
	output, err := exec.Command(self, "hello").Output()
	fmt.Println(string(output), err)
}
