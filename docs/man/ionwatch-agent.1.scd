ionwatch-agent(1)

# NAME

ionwatch-agent - send a GNSS station's rates of ionospheric delay to estimators

# DESCRIPTION

@HELP@

# CONFIGURATION

The file of *--config* has lines of _name = value_, where a name is an option
without its dashes, or *input*. A relative path starts in the file's folder.

```
station = POLI
input = serial:///dev/ttyACM0?baud=115200
interval = 15
estimator = tcp://centre.example.org:7461
key = POLI.key_secret
estimator-key = centre.key
```

# SIGNALS

*SIGHUP*
	Reads the configuration and the keys again. If they have a fault, the old ones
	stay.

*SIGINT*, *SIGTERM*
	Stop. What the spool holds is sent at the next start.

# FILES

_/etc/ionwatch/agent/agent.conf_
	Read by ionwatch-agent.service. ionwatch-agent@NAME.service reads _NAME.conf_
	beside it.

_/var/lib/ionwatch-agent/_
	The services' spools.

_/usr/share/ionwatch/config/_
	Examples.

# EXIT STATUS

0 when done or stopped, 1 for bad input or a failure, and 2 for wrong usage. A
stream that fails is tried again for ever.

# SEE ALSO

*ionwatch*(1), *ionwatch-estimator*(1), and _field.md_ in the manual.
