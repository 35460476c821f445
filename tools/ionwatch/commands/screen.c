#include "client/listener.h"
#include "command.h"
#include "engine/json.h"
#include "gbas/station_options.h"

typedef struct {
    iw_listener_options options;
    iw_gbas_options station;
    bool galileo, json;
    bool has_checked_radius;
    iw_loop *loop;
    iw_listener *listener;
} screener;

typedef struct {
    const iw_verdict *verdict;
    ionwatch_fallback fallback;
    iw_gbas_sky sky, withdrawn;
    iw_gbas_screening screening;
} screened_epoch;

/* The message gives the geometry. The bounds come through the client's rules. */
static screened_epoch screen(const screener *self, const iw_verdict *verdict)
{
    const iw_rules *rules = iw_listener_rules(self->listener);
    iw_instant now = iw_instant_now();
    screened_epoch epoch = {.verdict = verdict,
                            .fallback = iw_rules_judge(rules, verdict->site.name, now),
                            .sky = {self->galileo, verdict->delay_max_m},
                            .withdrawn.galileo = self->galileo};
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *listed = &verdict->satellites[i];
        ionwatch_answer answer = iw_rules_ask(rules, verdict->site.name, listed->sat, now);
        iw_gbas_satellite satellite = {listed->sat, listed->elevation_deg, listed->azimuth_deg,
                                       answer.slope_bound_mm_km, answer.model_slope_mm_km};
        iw_gbas_sky_add(answer.withdraw ? &epoch.withdrawn : &epoch.sky, &self->station.settings, satellite);
    }
    epoch.screening = iw_gbas_screen_with_feed(&self->station.settings, &epoch.sky, self->station.method);
    return epoch;
}

static void write_satellites(iw_json *json, const screened_epoch *epoch)
{
    char name[IW_SAT_TEXT_SIZE];
    iw_json_open(json, "satellites", '[');
    for (size_t i = 0; i < epoch->sky.count; i++) {
        iw_json_open(json, NULL, '{');
        iw_json_text(json, "sat", iw_sat_format(epoch->sky.satellites[i].sat, name));
        iw_json_bound(json, "slope_bound_mm_km", epoch->sky.satellites[i].slope_mm_km, 1);
        iw_json_number(json, "sigma_pr_gnd_m", epoch->screening.broadcast.sigma_pr_gnd_m[i], 4);
        iw_json_number(json, "ephemeris_p_m_m", epoch->screening.broadcast.ephemeris_p_m_m[i], 8);
        iw_json_close(json, '}');
    }
    iw_json_close(json, ']');
    iw_json_open(json, "withdrawn", '[');
    for (size_t i = 0; i < epoch->withdrawn.count; i++) {
        iw_json_text(json, NULL, iw_sat_format(epoch->withdrawn.satellites[i].sat, name));
    }
    iw_json_close(json, ']');
}

static void write_json(const screened_epoch *epoch)
{
    const iw_gbas_protection *protection = &epoch->screening.protection;
    iw_json json = iw_json_start_line(stdout, "gbas-screening");
    iw_json_time(&json, "time_gps", epoch->verdict->time);
    iw_json_text(&json, "site", epoch->verdict->site.name);
    iw_json_text(&json, "fallback", iw_fallback_name(epoch->fallback));
    iw_json_flag(&json, "safe", epoch->screening.safe);
    iw_json_flag(&json, "available", epoch->screening.available);
    iw_json_bound(&json, "vpl_m", protection->vpl_m, 4);
    iw_json_bound(&json, "vpl_h0_m", protection->vpl_h0_m, 4);
    iw_json_bound(&json, "vpl_h1_m", protection->vpl_h1_m, 4);
    iw_json_bound(&json, "vpl_ephemeris_m", protection->vpl_ephemeris_m, 4);
    iw_json_bound(&json, "lpl_m", protection->lpl_m, 4);
    iw_json_bound(&json, "miev_m", protection->miev_m, 4);
    iw_json_number(&json, "sigma_vig_mm_km", epoch->screening.broadcast.sigma_vig_mm_km, 4);
    write_satellites(&json, epoch);
    iw_json_end_line(&json);
}

static void write_words(const screened_epoch *epoch)
{
    const iw_gbas_screening *screening = &epoch->screening;
    char time[IW_TIME_TEXT_SIZE];
    printf("%s %s  %zu satellites, ", iw_time_format(epoch->verdict->time, time), epoch->verdict->site.name,
           epoch->sky.count);
    if (screening->safe) {
        printf("VPL %.1f m: %s", iw_round_bound(screening->protection.vpl_m, 1),
               screening->available ? "available" : "UNAVAILABLE");
    } else {
        fputs("no broadcast is safe: STOP THE SERVICE", stdout);
    }
    for (size_t i = 0; i < epoch->withdrawn.count; i++) {
        char name[IW_SAT_TEXT_SIZE];
        printf("; %s withdrawn", iw_sat_format(epoch->withdrawn.satellites[i].sat, name));
    }
    puts(epoch->fallback != IONWATCH_FALLBACK_NONE ? "; on the fallback" : "");
}

static void on_record(void *context, const iw_envelope *envelope, const iw_feed_record *record)
{
    (void)envelope;
    screener *self = context;
    if (record->kind == IW_FEED_GRADIENT) {
        if (!self->has_checked_radius) {
            iw_gbas_options_check_radius(&self->station, record->gradient);
            self->has_checked_radius = true;
        }
        screened_epoch epoch = screen(self, record->gradient);
        (self->json ? write_json : write_words)(&epoch);
        if (fflush(stdout) != 0) {
            iw_loop_stop(self->loop);
        }
    }
}

static int listen_and_screen(screener *self)
{
    iw_error error;
    self->loop = iw_gbas_options_load(&self->station, &error) ? iw_loop_new(&error) : NULL;
    self->listener = self->loop != NULL ? iw_listener_new(self->loop, &self->options, &error) : NULL;
    bool good = self->listener != NULL && iw_listener_run(self->listener, &error);
    iw_listener_destroy(self->listener);
    iw_loop_destroy(self->loop);
    return good ? IW_EXIT_OK : iw_exit_failure(&error);
}

static int run(int argc, char **argv)
{
    screener self = {.options = {.stops_at_end = true, .on_record = on_record, .context = &self}};
    iw_gbas_options_init(&self.station);
    const iw_option options[] = {
        {"site", "NAME", "only this site (default: every site)", .parse = iw_listener_parse_site,
         .context = &self.options.site},
        {"galileo", NULL, "use Galileo as well as GPS", .flag = &self.galileo},
        {"json", NULL, "print each epoch's broadcast and protection levels as a line of JSON",
         .flag = &self.json},
        IW_CLIENT_KEY_OPTIONS(&self.options.keys),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch screen ENDPOINT [ENDPOINT] [OPTION]...",
        .description =
            "Screens each epoch of a running estimator's feed as a GBAS ground station would, and\n"
            "prints what it would broadcast and whether a CAT-I approach is available.",
        .tables = {options, self.station.options},
        .operand_name = "ENDPOINT",
        .operands_min = 1,
        .operands_max = IW_ESTIMATORS_MAX};
    int status = IW_EXIT_OK;
    return iw_options_parse(&usage, argc, argv, &self.options.endpoints, &status) ? listen_and_screen(&self)
                                                                                  : status;
}

const iw_command iw_command_screen = {"screen", "GBAS geometry screening, live from an estimator's feed",
                                      run};
