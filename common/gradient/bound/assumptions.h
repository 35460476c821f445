/* Every number that the bound rests on and that is not in the profile. docs/bound.md gives the argument.
 * A number that only changes how long the search takes, or how tight it is, stays with the code that uses it.
 */
#ifndef IW_GRADIENT_BOUND_ASSUMPTIONS_H
#define IW_GRADIENT_BOUND_ASSUMPTIONS_H

/* Geometry. */

/* Of a wall's travel: the plane stands for a sphere, and a wall's speed differs a little along it. */
#define IW_TRAVEL_ERROR_SHARE 0.01
/* Of the speed of the site's pierce point, which changes while a bound holds. */
#define IW_TARGET_SPEED_ERROR_SHARE 0.05
/* Added to the threat model's directions, since north turns by this much between pierce points. */
#define IW_DIRECTION_MARGIN_DEG 4.0
/* A track counts as clear of a wall only this many samples away, so that one whole sample lay on the wall. */
#define IW_CLEAR_SAMPLES 2.0
/* Within this dip latitude, either end of a wall may be its tip. The magnetic equator moves by up to 0.25
 * degrees a year. */
#define IW_EQUATOR_DOUBT_DEG 5.0
/* How far the way to the magnetic equator may be from what the field's model gives. */
#define IW_EQUATOR_BEARING_DOUBT_DEG 15.0

/* Levels. Their biases and the quiet sky are in station/level_pair.h. */

/* Standard deviations of what is unknown before any measurement. */
#define IW_VERTICAL_DELAY_M 30.0
#define IW_RECEIVER_BIAS_M 100.0
/* A satellite whose levels scatter by more than this disagrees with a quiet sky: one false alarm in 10,000.
 */
#define IW_LEVEL_DISAGREEMENT_SIGMAS 3.7

/* Sightings. These are this project's own choices, tested on simulated bubbles and real quiet days. */

/* Two rates in a row beyond this many times the detection limit are a wall. Noise and a quiet sky's own waves
 * stay below it, and one slip spoils only one rate. */
#define IW_WALL_LIMITS 2.0
/* So is a fall of the delay by this much, if a rate beyond that many limits undoes it at once. One wild phase
 * looks the same, but so does a bubble of 10 km with walls of 50 mm/km, which passes in two samples. */
#define IW_DIP_M 0.25
/* So are detections of one sign whose parts beyond the limit add up to this much, as when a wall nearly keeps
 * pace. A quiet sky that is a little rougher than the thresholds' gives long runs, but barely beyond it. */
#define IW_WALL_SURPLUS_M 1.0
/* Nearer to the horizon, real receivers give false rates of any size, and no threshold is derived there. */
#define IW_SIGHTING_MASK_DEG 2.0
/* Where the second rate would come later than this, one rate of IW_JUMP_LIMITS stands for a wall until then.
 */
#define IW_WALL_INTERVAL_MAX_S 15.0
#define IW_JUMP_LIMITS 3.0
/* A disturbance may be this far from the pierce point that met it. */
#define IW_SIGHTING_RADIUS_KM 50.0
/* Bubbles have been met from 250 to 475 km (Singh et al. 1997). The upper limit displaces a sighting more. */
#define IW_SIGHTING_HEIGHT_MAX_KM 475.0
/* Over those heights, the distance between two satellites' pierce points shrinks by up to this share. */
#define IW_PARALLAX_SHARE 0.29
/* A bubble that is narrower than this can hide from the levels, and has both walls this near a sighting. */
#define IW_NARROW_BUBBLE_KM 100.0
/* A detection that changes the delay by this much is more than noise, though it may be a slip. */
#define IW_DEEP_DETECTION_M 0.5
/* How long that, or lost lock, is remembered where no rate shows a wall. */
#define IW_LOCK_MEMORY_S 600.0
/* How long a wall is remembered. While one is, no older quiet data counts, as its drift may have reversed. */
#define IW_WALL_MEMORY_S 5400.0
/* A wall is new unless another was met within this time, at about its place along the drift. */
#define IW_KINSHIP_S 1800.0
#define IW_KINSHIP_KM 150.0
/* The wall that was met may run this far: over 2,000 km in South America (Takahashi et al. 2014). */
#define IW_WALL_LENGTH_MAX_KM 2500.0
/* A sighting replaces another of the same wall if it leaves under this share of the doubt. */
#define IW_SUPERSEDING_SHARE 0.85
/* A new bubble may grow steadily for this long after it was first met. */
#define IW_GROWTH_S 1800.0

#endif
