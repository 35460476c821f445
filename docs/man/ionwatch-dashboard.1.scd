ionwatch-dashboard(1)

# NAME

ionwatch-dashboard - show an ionwatch feed on a web page

# DESCRIPTION

@HELP@

# FILES

_/etc/ionwatch/dashboard/dashboard.conf_
	Read by ionwatch-dashboard.service. It has lines of _name = value_, where a name
	is an option without its dashes, or *input* for an ENDPOINT.

# EXIT STATUS

0 when stopped, 1 for a failure, and 2 for wrong usage.

# SEE ALSO

*ionwatch*(1), *ionwatch-estimator*(1), and _pictures.md_ in the manual.
