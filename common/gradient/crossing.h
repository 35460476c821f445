/* One wall passing over one pierce point: a run of rates on one side of the threshold. */
#ifndef IW_GRADIENT_CROSSING_H
#define IW_GRADIENT_CROSSING_H

#include "gnss/place.h"
#include "gradient/step.h"

enum {
    IW_LEAD_STEPS = 8
};

typedef enum {
    IW_CROSSING_OPEN,
    IW_CROSSING_PASSED,
    IW_CROSSING_CUT, /* the data ended first */
} iw_crossing_state;

typedef struct {
    char name[IW_STATION_NAME_SIZE];
    iw_vector point; /* on the unit sphere */
} iw_station_label;

typedef struct {
    iw_station_label station;
    iw_crossing_state state;
    int sign;
    bool has_onset;             /* the rate was seen just before the wall */
    bool has_past;              /* and for minutes before that */
    bool explained;             /* a front holds it */
    double forerunners_mm_s[2]; /* the two highest levels of its station's crossings shortly before it */
    double before_mm_s;         /* the highest of those that have its sign */
    double baseline_mm_s;       /* the quiet rate before it */
    double level_mm_s;          /* running mean of the excess, without sign */
    iw_time last_detection;
    size_t first, end; /* steps from first to before end are on the wall; a few surround them */
    size_t count, capacity;
    iw_step *steps;
    int holders;
} iw_crossing;

/* `lead` is the steps just before the one that detected, oldest first. The caller is the first holder. */
iw_crossing *iw_crossing_new(const iw_station_label *station, const iw_step *lead, size_t lead_count,
                             const iw_step *detecting, double baseline_mm_s);
iw_crossing *iw_crossing_hold(iw_crossing *self);
void iw_crossing_release(iw_crossing *self);

/* Takes the station's next step. It is ignored once the wall is well past. */
void iw_crossing_extend(iw_crossing *self, const iw_step *step);

/* Cuts the crossing if its station has been silent for more than a slip's length. */
void iw_crossing_notice_time(iw_crossing *self, iw_time now);

/* Whether it is as weak as the background can be, and this step is far stronger: a wall has come on top of
 * it. */
bool iw_crossing_is_overtaken(const iw_crossing *self, const iw_step *step);

/* Whether the station saw nothing nearly as strong shortly before. */
bool iw_crossing_follows_calm(const iw_crossing *self);

/* Whether no earlier crossing of its station could be mistaken for it. */
bool iw_crossing_is_lone(const iw_crossing *self);

/* The rate above the baseline, positive on the wall. */
double iw_crossing_excess_mm_s(const iw_crossing *self, size_t index);

/* When the pierce point entered and left the wall, between samples, from the share of a step spent on it.
 * Until the wall has passed, it is left at the last step on it. */
iw_time iw_crossing_entry(const iw_crossing *self);
iw_time iw_crossing_exit(const iw_crossing *self);

iw_vector iw_crossing_pierce_km(const iw_crossing *self, iw_time time);

#endif
