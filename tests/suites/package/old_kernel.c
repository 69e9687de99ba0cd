/* Starts systemd so that nothing under it has GPIO uAPI v2, as on CoreELEC's kernel 4.9. */
#include <errno.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/gpio.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <unistd.h>

#define ARM_IOCTL 54
#define ARM64_IOCTL 29
#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define IF_EQUAL(value, then, otherwise) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, then, otherwise)

int main(int argc, char **argv)
{
	struct sock_filter steps[] = {
		LOAD(arch),
		IF_EQUAL(AUDIT_ARCH_ARM, 0, 2),
		LOAD(nr),
		IF_EQUAL(ARM_IOCTL, 2, 6),
		LOAD(nr),
		IF_EQUAL(ARM64_IOCTL, 0, 4),
		LOAD(args[1]),
		IF_EQUAL(GPIO_V2_GET_LINEINFO_IOCTL, 1, 0),
		IF_EQUAL(GPIO_V2_GET_LINE_IOCTL, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EINVAL),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	struct sock_fprog program = { sizeof(steps) / sizeof(*steps), steps };

	if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program))
		return 1;
	return execv("/usr/lib/systemd/systemd.real", argv);
}
