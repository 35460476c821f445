#include "sim/recording.h"

#include "base/memory.h"

#define ELEVATION_MIN_DEG 25.0
/* A pierce point that keeps pace with the drift turns changes in time into false walls. */
#define RELATIVE_SPEED_MIN_M_S 35.0
#define RATE_INTERVAL_S                                                                                      \
    15.0 /* faster data are judged over this, so that their noise is not taken for activity */
#define ACTIVE_RATE_MM_S 5.0 /* vertical; about 2 TECU a minute */
#define QUIET_END_S 900.0
#define BRIDGE_MAX_S 90.0
#define DEPTH_MIN_M 1.5
#define LENGTH_MIN_KM 40.0
#define LENGTH_MAX_KM 1200.0

typedef struct {
    double behind_km, delay_m;
} point;

/* One satellite's pass, from the last point before its rate grew. */
typedef struct {
    bool is_open;
    iw_time last_time, active_time, judged_time;
    iw_vector last_pierce;
    double last_rate_mm_s, judged_delay_m;
    point *points;
    size_t count, capacity;
    size_t active_count; /* points up to the last active one; 0 before any */
} trace;

struct iw_shape_recorder {
    iw_shapes *shapes;
    double width_min_km;
    trace traces[IW_SAT_COUNT];
};

void iw_shapes_clear(iw_shapes *self)
{
    for (size_t index = 0; index < self->count; index++) {
        iw_shape_destroy(self->items[index]);
    }
    free(self->items);
    *self = (iw_shapes){0};
}

void iw_shapes_deepen(iw_shapes *self, double gain, double width_min_km)
{
    for (size_t index = 0; index < self->count; index++) {
        iw_shape *shape = self->items[index];
        double *delays_m = iw_allocate(shape->count, sizeof *delays_m);
        for (size_t cell = 0; cell < shape->count; cell++) {
            delays_m[cell] = gain * shape->cells[cell].delay_m;
        }
        self->items[index] = iw_shape_new(delays_m, shape->count, width_min_km);
        iw_shape_destroy(shape);
        free(delays_m);
    }
}

iw_shape_recorder *iw_shape_recorder_new(iw_shapes *shapes, double width_min_km)
{
    iw_shape_recorder *self = iw_allocate(1, sizeof *self);
    self->shapes = shapes;
    self->width_min_km = width_min_km;
    return self;
}

void iw_shape_recorder_destroy(iw_shape_recorder *self)
{
    for (size_t sat = 0; self && sat < IW_SAT_COUNT; sat++) {
        free(self->traces[sat].points);
    }
    free(self);
}

/* Evenly spaced, and less the straight line between the two ends, which stands for the background. */
static iw_shape *resample(const point *points, size_t point_count, double width_min_km)
{
    size_t count = (size_t)(points[point_count - 1].behind_km / IW_SHAPE_STEP_KM) + 1;
    double *delays_m = iw_allocate(count, sizeof *delays_m);
    const point *before = points;
    for (size_t index = 0; index < count; index++) {
        double behind_km = (double)index * IW_SHAPE_STEP_KM;
        while (before[1].behind_km < behind_km) {
            before++;
        }
        double share = (behind_km - before->behind_km) / (before[1].behind_km - before->behind_km);
        delays_m[index] = before->delay_m + share * (before[1].delay_m - before->delay_m);
    }
    for (size_t index = 0; index < count; index++) {
        delays_m[index] -= delays_m[count - 1] * (double)index / (double)(count - 1);
    }
    iw_shape *shape = iw_shape_new(delays_m, count, width_min_km);
    free(delays_m);
    return shape;
}

static void close_trace(iw_shape_recorder *self, trace *pass)
{
    if (pass->active_count > 0 && pass->points[pass->active_count - 1].behind_km >= LENGTH_MIN_KM) {
        iw_shapes *shapes = self->shapes;
        iw_shape *shape = resample(pass->points, pass->active_count, self->width_min_km);
        if (shape->depth_m >= DEPTH_MIN_M && shape->wall_count > 0) {
            shapes->items =
                iw_reserve(shapes->items, &shapes->capacity, shapes->count + 1, sizeof(iw_shape *));
            shapes->items[shapes->count++] = shape;
        } else {
            iw_shape_destroy(shape);
        }
    }
    pass->is_open = false;
    pass->active_count = 0;
}

static void append(trace *pass, point next)
{
    pass->points = iw_reserve(pass->points, &pass->capacity, pass->count + 1, sizeof *pass->points);
    pass->points[pass->count++] = next;
}

static void open_trace(trace *pass, iw_time time)
{
    pass->is_open = true;
    pass->count = 0;
    pass->judged_time = time;
    pass->judged_delay_m = 0.0;
    append(pass, (point){0});
}

/* False where the trace should end here. */
static bool judge_activity(trace *pass, iw_time time)
{
    const point *last = &pass->points[pass->count - 1];
    double span_s = iw_time_to_seconds(time - pass->judged_time);
    if (span_s < RATE_INTERVAL_S) {
        return true;
    }
    if (1000.0 * fabs(last->delay_m - pass->judged_delay_m) / span_s >= ACTIVE_RATE_MM_S) {
        pass->active_count = pass->count;
        pass->active_time = time;
    }
    pass->judged_time = time;
    pass->judged_delay_m = last->delay_m;
    return pass->active_count > 0 && iw_time_to_seconds(time - pass->active_time) < QUIET_END_S &&
           last->behind_km < LENGTH_MAX_KM;
}

/* Epochs lost to a slip get the mean of the rates on either side. False where the trace should end here. */
static bool extend(trace *pass, const iw_report *report, const iw_sample *sample)
{
    double span_s = iw_time_to_seconds(report->time - pass->last_time);
    double east_km = IW_SHELL_RADIUS_KM * iw_dot(iw_difference(sample->sight.pierce, pass->last_pierce),
                                                 iw_axes_at(sample->sight.pierce).east);
    double advance_km = IW_RECORDING_DRIFT_M_S * span_s / 1000.0 - east_km;
    if (advance_km <= RELATIVE_SPEED_MIN_M_S * span_s / 1000.0) {
        return false;
    }
    double change_mm = sample->rate_mm_s * report->interval_s +
                       0.5 * (sample->rate_mm_s + pass->last_rate_mm_s) * (span_s - report->interval_s);
    point last = pass->points[pass->count - 1];
    append(pass,
           (point){last.behind_km + advance_km, last.delay_m + change_mm / 1000.0 / sample->sight.obliquity});
    return judge_activity(pass, report->time);
}

void iw_shape_recorder_add(iw_shape_recorder *self, const iw_report *report)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        trace *pass = &self->traces[sat];
        if (pass->is_open && iw_time_to_seconds(report->time - pass->last_time) > BRIDGE_MAX_S) {
            close_trace(self, pass);
        }
    }
    for (size_t index = 0; index < report->sample_count; index++) {
        const iw_sample *sample = &report->samples[index];
        if (sample->flag != IW_RATE_OK || sample->orbit != IW_ORBIT_OK ||
            sample->sight.elevation_deg < ELEVATION_MIN_DEG) {
            continue;
        }
        trace *pass = &self->traces[sample->sat];
        if (!pass->is_open || !extend(pass, report, sample)) {
            close_trace(self, pass);
            open_trace(pass, report->time);
        }
        pass->last_time = report->time;
        pass->last_pierce = sample->sight.pierce;
        pass->last_rate_mm_s = sample->rate_mm_s;
    }
}

void iw_shape_recorder_finish(iw_shape_recorder *self)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        close_trace(self, &self->traces[sat]);
    }
}
