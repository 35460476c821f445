#include "gradient/search.h"

enum {
    SPLITS_MAX = 96,
    ROOTS_MAX = 8,
};
static const double ROOT_WIDTH_DEG = 45.0;
/* Added to the threat model's directions: north turns by this much between pierce points. */
static const double DIRECTION_MARGIN_DEG = 4.0;
static const double DIRECTION_HALF_MIN_RAD = 0.012;
static const double SPEED_HALF_MIN_M_S = 2.0;
/* The level test is dear. It is spared a cell that is wider than this, and a value that splitting may well
 * beat. */
static const double LEVEL_SPEED_HALF_MAX_M_S = 27.0;
static const double LEVEL_USEFUL_RATIO = 1.3;
/* An error of one radian displaces a typical station as much as this error of speed. */
static const double SPEED_PER_RAD_M_S = 250.0;

/* A cell is left once its bound is this close to one that a single velocity reaches. */
static const double TOLERANCE = 1.1;

typedef struct {
    iw_motion motion;
    double bound_mm_km;
    bool settled; /* no more splitting, and the level test has given its value */
} cell;

typedef struct {
    const iw_search *search;
    double reached_mm_km; /* the answer will not be below this */
    size_t cell_count;
    cell cells[ROOTS_MAX + SPLITS_MAX];
} progress;

/* `useless_mm_km` spares the level test the work of finding a higher value. */
static double bound_of(const progress *self, const iw_motion *motion, double known_mm_km,
                       double useless_mm_km)
{
    const iw_search *search = self->search;
    double bound_mm_km = fmin(known_mm_km, iw_sweep_bound_mm_km(search->sweep, motion, self->reached_mm_km));
    if (bound_mm_km <= self->reached_mm_km || search->depth == NULL || useless_mm_km <= self->reached_mm_km) {
        return bound_mm_km;
    }
    return fmin(bound_mm_km,
                iw_depth_bound_mm_km(search->depth, motion, iw_sweep_travel_km(search->sweep, motion),
                                     (iw_interest){self->reached_mm_km, fmin(bound_mm_km, useless_mm_km)}));
}

/* The bound of one velocity, which no splitting can go below. */
static void probe(progress *self, iw_motion motion)
{
    motion.direction_half_rad = motion.speed_half_m_s = 0.0;
    double bound_mm_km = bound_of(self, &motion, self->search->ceiling_mm_km, INFINITY);
    if (bound_mm_km > self->reached_mm_km) {
        self->reached_mm_km = bound_mm_km;
        *self->search->worst = motion;
    }
}

static void add_cell(progress *self, iw_motion motion, double known_mm_km)
{
    double useless_mm_km =
        motion.speed_half_m_s <= LEVEL_SPEED_HALF_MAX_M_S ? LEVEL_USEFUL_RATIO * self->reached_mm_km : 0.0;
    self->cells[self->cell_count++] =
        (cell){motion, bound_of(self, &motion, known_mm_km, useless_mm_km), false};
}

static void add_roots(progress *self)
{
    const iw_threat_model *threat = self->search->sweep->threat;
    double spread_deg = fmin(180.0, threat->direction_spread_deg + DIRECTION_MARGIN_DEG);
    int count = (int)ceil(2.0 * spread_deg / ROOT_WIDTH_DEG);
    double half_deg = spread_deg / count;
    for (int i = 0; i < count; i++) {
        iw_motion motion = {(threat->direction_deg - spread_deg + (2 * i + 1) * half_deg) * IW_RAD_PER_DEG,
                            half_deg * IW_RAD_PER_DEG, 0.5 * (threat->speed_max_m_s + threat->speed_min_m_s),
                            0.5 * (threat->speed_max_m_s - threat->speed_min_m_s)};
        add_cell(self, motion, self->search->ceiling_mm_km);
    }
}

/* Of equals, the newest: going deep finds out soonest that the ceiling cannot be lowered. */
static cell take_highest(progress *self)
{
    size_t highest = 0;
    for (size_t i = 1; i < self->cell_count; i++) {
        highest = self->cells[i].bound_mm_km >= self->cells[highest].bound_mm_km ? i : highest;
    }
    cell taken = self->cells[highest];
    for (self->cell_count--; highest < self->cell_count; highest++) {
        self->cells[highest] = self->cells[highest + 1];
    }
    return taken;
}

/* False where splitting is of no more use. */
static bool split(progress *self, const cell *parent)
{
    iw_motion half = parent->motion;
    probe(self, half);
    bool can_turn = half.direction_half_rad > DIRECTION_HALF_MIN_RAD;
    bool can_slow = half.speed_half_m_s > SPEED_HALF_MIN_M_S;
    if (parent->bound_mm_km <= TOLERANCE * self->reached_mm_km || (!can_turn && !can_slow)) {
        return false;
    }
    bool speed_is_wider = half.speed_half_m_s > SPEED_PER_RAD_M_S * half.direction_half_rad;
    bool by_speed = !can_turn || (can_slow && speed_is_wider);
    double *middle = by_speed ? &half.speed_m_s : &half.direction_rad;
    double *width = by_speed ? &half.speed_half_m_s : &half.direction_half_rad;
    *width *= 0.5;
    *middle += *width;
    add_cell(self, half, parent->bound_mm_km);
    *middle -= 2.0 * *width;
    add_cell(self, half, parent->bound_mm_km);
    return true;
}

double iw_search_bound_mm_km(const iw_search *search)
{
    progress self = {.search = search, .reached_mm_km = search->floor_mm_km};
    if (search->worst->speed_m_s != 0.0) {
        probe(&self, *search->worst);
    }
    if (self.reached_mm_km >= search->ceiling_mm_km) {
        return search->ceiling_mm_km;
    }
    add_roots(&self);
    cell highest = take_highest(&self);
    for (int splits = 0; !highest.settled && highest.bound_mm_km > TOLERANCE * self.reached_mm_km;
         highest = take_highest(&self)) {
        if (splits < SPLITS_MAX && split(&self, &highest)) {
            splits++;
        } else {
            double bound_mm_km = bound_of(&self, &highest.motion, highest.bound_mm_km, INFINITY);
            self.cells[self.cell_count++] = (cell){highest.motion, bound_mm_km, true};
            self.reached_mm_km = fmax(self.reached_mm_km, bound_mm_km);
        }
    }
    return fmin(search->ceiling_mm_km, fmax(search->floor_mm_km, highest.bound_mm_km));
}
