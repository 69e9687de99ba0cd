/*
 * Preloaded into the daemon to stand in for kernels that the bench cannot boot.
 * SHIM_V1_ONLY: a kernel before 5.5, with no uAPI v2 and no way to reconfigure a line.
 * SHIM_HANG_WHILE=PATH: a GPIO driver that hangs while that file exists.
 * SHIM_TWIN_NAMES: the line AUX_STB is named STB too.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/gpio.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int fd, unsigned long request, ...)
{
	const char *hang_while = getenv("SHIM_HANG_WHILE");
	va_list arguments;
	struct gpio_v2_line_info *line;
	void *argument;
	int result;

	va_start(arguments, request);
	argument = va_arg(arguments, void *);
	va_end(arguments);

	switch (request) {
	case GPIO_V2_GET_LINEINFO_IOCTL:
	case GPIO_V2_GET_LINE_IOCTL:
	case GPIOHANDLE_SET_CONFIG_IOCTL:
		if (getenv("SHIM_V1_ONLY")) {
			errno = EINVAL;
			return -1;
		}
		break;
	case GPIO_V2_LINE_SET_VALUES_IOCTL:
		while (hang_while && access(hang_while, F_OK) == 0)
			usleep(10000);
	}
	result = syscall(SYS_ioctl, fd, request, argument);
	line = argument;
	if (request == GPIO_V2_GET_LINEINFO_IOCTL && getenv("SHIM_TWIN_NAMES") &&
	    strcmp(line->name, "AUX_STB") == 0)
		strcpy(line->name, "STB");
	return result;
}
