ionwatch(1)

# NAME

ionwatch - watch the ionosphere for satellite landing systems

# SYNOPSIS

*ionwatch* _COMMAND_ [_OPTION_]...

# DESCRIPTION

For each airport, satellite and epoch, ionwatch bounds the slope of the
ionospheric delay from a network of GNSS stations. It is not certified for
navigation.

_PATH_ is any mix of files and folders: RINEX, Hatanaka, SP3, RTCM 3, UBX and
SBF, compressed or not, told from their content. Results go to standard output,
and diagnostics to standard error. Each command takes *--help* and *--version*.

# COMMANDS

@HELP@

# EXIT STATUS

0 when done, 1 for bad input or a failure, and 2 for wrong usage.

# EXAMPLE

```
ionwatch simulate -o night
ionwatch replay night --profile sao-paulo
```

# SEE ALSO

*ionwatch-agent*(1), *ionwatch-estimator*(1), *ionwatch-dashboard*(1), and the
manual in _/usr/share/doc/ionwatch_.
