/* Silences a rank that does not lead, and keeps its last error for the leader to print. */
#ifndef IW_TOOLS_CLUSTER_SILENCE_H
#define IW_TOOLS_CLUSTER_SILENCE_H

/* Replaces the streams stdout and stderr. Their descriptors stay open, for reports from MPI. */
void iw_silence_begin(void);
void iw_silence_end(void);

/* The text of the last line that was logged as an error; empty if there was none. */
const char *iw_silence_last_error(void);

#endif
