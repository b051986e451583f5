/* Runs single x87 instructions on an x86-64 host: reads trials, and writes each as the instruction leaves it. */
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

struct trial {
	uint8_t opcode[2];
	uint16_t illegal;
	uint32_t eflags, ax;
	uint8_t image[108], memory[108];
};

static sigjmp_buf refused;

static void on_illegal(int number)
{
	siglongjmp(refused, number);
}

static void run(struct trial *trial, const uint8_t *stub)
{
	/* Memory forms address (%rax). Register forms see only its low half, which fnstsw replaces. */
	int has_operand = trial->opcode[1] < 0xc0;
	uint64_t rax = has_operand ? (uintptr_t)trial->memory : trial->ax, eflags = trial->eflags;
	__asm__ volatile("sub $128, %%rsp; frstor (%2); push %1; popf; call *%3; pushf; pop %1; fnsave (%2); add $128, %%rsp"
			 : "+a"(rax), "+r"(eflags) : "r"(trial->image), "r"(stub) : "memory", "cc");
	trial->eflags = eflags & 0x8d5;
	if (!has_operand)
		trial->ax = rax;
}

int main(void)
{
	static struct trial trial;
	uint8_t (*stubs)[4] = mmap(0, 4 << 16, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (stubs == MAP_FAILED)
		return 1;
	for (int opcode = 0xd800; opcode < 0xe000; opcode++) {
		stubs[opcode][0] = opcode >> 8;
		stubs[opcode][1] = opcode;
		stubs[opcode][2] = 0xc3; /* ret */
	}
	signal(SIGILL, on_illegal);
	while (fread(&trial, sizeof trial, 1, stdin)) {
		if (sigsetjmp(refused, 1))
			trial.illegal = 1;
		else
			run(&trial, stubs[trial.opcode[0] << 8 | trial.opcode[1]]);
		fwrite(&trial, sizeof trial, 1, stdout);
	}
	return 0;
}
