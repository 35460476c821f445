ionwatch-estimator(1)

# NAME

ionwatch-estimator - publish bounds on the slope of the ionospheric delay

# DESCRIPTION

@HELP@

# CONFIGURATION

The file of *--config* has lines of _name = value_, where a name is an option
without its dashes. A relative path starts in the file's folder. Live, the
estimator goes by the system's clock, which must be kept right.

# FILES

_/etc/ionwatch/estimator/estimator.conf_
	Read by ionwatch-estimator.service.

_/var/lib/ionwatch-estimator/_
	The only folder to which that service can write its record.

_/usr/share/ionwatch/prometheus/alerts.yml_
	Alert rules for *--metrics*.

# EXIT STATUS

0 when done or stopped, 1 for bad input or a failure, and 2 for wrong usage.

# SEE ALSO

*ionwatch*(1), *ionwatch-agent*(1), *ionwatch-dashboard*(1), and _services.md_ in
the manual.
