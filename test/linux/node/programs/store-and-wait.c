/* Stores through a shared mapping of the file "data", says so, and then spins or, given an argument, sleeps. */
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	char *data = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, open("data", O_RDWR), 0);

	memcpy(data, "new", 3);
	write(1, "stored\n", 7);
	for (;;) {
		if (argc > 1)
			pause();
	}
}
