/* Gathers the messages of one instant into an epoch, each observation once, and judges loss of lock. */
#ifndef IW_FORMATS_STREAM_EPOCH_BUILDER_H
#define IW_FORMATS_STREAM_EPOCH_BUILDER_H

#include "gnss/observation.h"

typedef struct iw_epoch_builder iw_epoch_builder;

typedef struct {
    iw_sat sat;
    const char *code; /* band and tracking mode: "2W" */
    double phase;
    bool phase_is_metres; /* else cycles */
    double code_m;        /* NAN if absent */
    double lock_s;        /* the phase has been continuous for at least this long */
    int rank;             /* of two messages for one satellite, the higher is used */
    int ambiguity;        /* anything whose change may move the phase, such as a half-cycle flag */
} iw_measurement;

iw_epoch_builder *iw_epoch_builder_new(void);
void iw_epoch_builder_destroy(iw_epoch_builder *self);

/* Starts a message. False for one that comes too late for its epoch: end it without adding anything. */
bool iw_epoch_builder_begin(iw_epoch_builder *self, iw_time time);
void iw_epoch_builder_add(iw_epoch_builder *self, const iw_measurement *measurement);
void iw_epoch_builder_end(iw_epoch_builder *self, bool more_follow);

/* Closes an epoch that still waits for messages. */
void iw_epoch_builder_flush(iw_epoch_builder *self);

/* The closed epochs in order, then NULL. Take them all after each message. Valid until the next message. */
iw_epoch *iw_epoch_builder_take(iw_epoch_builder *self);

/* Moves the open epoch, whose day was a guess, by whole days to lie nearest to `time`. */
void iw_epoch_builder_correct_day(iw_epoch_builder *self, iw_time time);

void iw_epoch_builder_set_channel(iw_epoch_builder *self, iw_sat sat, int channel);

/* IW_GLONASS_CHANNEL_UNKNOWN until a message has given it. */
int iw_epoch_builder_channel(const iw_epoch_builder *self, iw_sat sat);

/* Messages that were older than the latest epoch. */
uint64_t iw_epoch_builder_late_count(const iw_epoch_builder *self);

#endif
