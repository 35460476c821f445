# A library uses only those before it.
iw_add_present_subdirectories(base gnss formats station gradient sbas gbas engine sim net client pages)
