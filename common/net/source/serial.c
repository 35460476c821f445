#include "net/source/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "base/memory.h"

static speed_t speed_of(int baud)
{
    static const struct {
        int baud;
        speed_t speed;
    } SPEEDS[] = {{9600, B9600},     {19200, B19200},   {38400, B38400},   {57600, B57600},
                  {115200, B115200}, {230400, B230400}, {460800, B460800}, {921600, B921600}};
    for (size_t index = 0; index < IW_COUNT(SPEEDS); index++) {
        if (SPEEDS[index].baud == baud) {
            return SPEEDS[index].speed;
        }
    }
    return B0;
}

bool iw_serial_has_baud(int baud)
{
    return speed_of(baud) != B0;
}

static bool make_raw(int descriptor, int baud)
{
    struct termios mode;
    if (tcgetattr(descriptor, &mode) != 0) {
        return false;
    }
    cfmakeraw(&mode);
    mode.c_iflag &= ~(tcflag_t)IXOFF;
    mode.c_cflag = (mode.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CSTOPB | CRTSCTS);
    return cfsetspeed(&mode, speed_of(baud)) == 0 && tcsetattr(descriptor, TCSANOW, &mode) == 0;
}

int iw_serial_open(const char *device, int baud, iw_error *error)
{
    int descriptor = open(device, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        iw_error_set(error, "%s%s", strerror(errno),
                     errno == EACCES ? " (is the user in the group dialout?)" : "");
        return -1;
    }
    if (!make_raw(descriptor, baud)) {
        iw_error_set(error, "%s", errno == ENOTTY ? "not a serial port" : strerror(errno));
        close(descriptor);
        return -1;
    }
    return descriptor;
}
