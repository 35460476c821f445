#include "board.h"

#include "base/memory.h"
#include "engine/feed_json.h"
#include "pages/rate_history.h"
#include "pages/text.h"

struct iw_board {
    iw_name_table latest; /* an iw_text for each topic */
    iw_rate_history history;
    bool live;
    iw_time heard_at; /* by the steady clock; 0 before the first message */
};

iw_board *iw_board_new(void)
{
    iw_board *self = iw_allocate(1, sizeof *self);
    self->history.span = 30 * IW_MINUTE;
    return self;
}

void iw_board_destroy(iw_board *self)
{
    if (self != NULL) {
        for (size_t i = 0; i < self->latest.count; i++) {
            free(((iw_text *)self->latest.entries[i].item)->bytes);
        }
        iw_name_table_clear(&self->latest);
        iw_rate_history_clear(&self->history);
        free(self);
    }
}

void iw_board_take(iw_board *self, const iw_envelope *envelope, const iw_feed_record *record, iw_instant now)
{
    self->live = envelope->live;
    self->heard_at = now.steady;
    if (record->kind == IW_FEED_RATES) {
        iw_rate_history_add(&self->history, record->rates);
    }
    char topic[IW_TOPIC_SIZE];
    FILE *stream =
        iw_text_open(iw_name_table_get(&self->latest, iw_feed_topic(record, topic), sizeof(iw_text)));
    iw_feed_write_json(stream, record);
    fclose(stream);
}

/* So that the page shows what a ground station would use, and works out no bound for itself. */
static void write_answers(iw_json *json, const iw_rules *rules, const char *site, iw_instant now)
{
    iw_json_open(json, "answers", '{');
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        ionwatch_answer answer = iw_rules_ask(rules, site, (iw_sat)sat, now);
        if (answer.fallback == IONWATCH_FALLBACK_NONE || answer.withdraw) {
            char name[IW_SAT_TEXT_SIZE];
            iw_json_open(json, iw_sat_format((iw_sat)sat, name), '{');
            iw_json_text(json, "state", answer.state);
            iw_json_bound(json, "slope_bound_mm_km", answer.slope_bound_mm_km, 1);
            iw_json_text(json, "words", answer.words);
            iw_json_flag(json, "withdraw", answer.withdraw);
            iw_json_close(json, '}');
        }
    }
    iw_json_close(json, '}');
}

static void write_site(iw_json *json, const iw_rules *rules, const char *site, iw_instant now)
{
    ionwatch_answer unlisted = iw_rules_ask(rules, site, IW_SAT_COUNT, now);
    iw_json_open(json, NULL, '{');
    iw_json_text(json, "site", site);
    iw_json_text(json, "fallback", iw_fallback_name(iw_rules_judge(rules, site, now)));
    iw_json_text(json, "fallback_words", unlisted.words);
    iw_json_bound(json, "fallback_mm_km", unlisted.slope_bound_mm_km, 1);
    write_answers(json, rules, site, now);
    iw_json_close(json, '}');
}

void iw_board_write_state(const iw_board *self, const iw_rules *rules, const iw_assets *assets,
                          iw_instant now, FILE *stream)
{
    iw_json json = iw_json_start_line(stream, "dashboard");
    iw_json_flag(&json, "live", self->live);
    iw_json_flag(&json, "ended", rules->ended[rules->in_use]);
    iw_json_number(&json, "silent_s",
                   self->heard_at != 0 ? iw_time_to_seconds(now.steady - self->heard_at) : NAN, 1);
    iw_json_count(&json, "estimator", rules->in_use);
    iw_assets_write_words(assets, &json);
    iw_json_open(&json, "sites", '[');
    for (size_t i = 0; i < rules->sites.count; i++) {
        write_site(&json, rules, rules->sites.entries[i].name, now);
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
    for (size_t i = 0; i < self->latest.count; i++) {
        fputs(((const iw_text *)self->latest.entries[i].item)->bytes, stream);
    }
}

void iw_board_write_history(const iw_board *self, iw_sat sat, const char *stations, FILE *stream)
{
    iw_json json = iw_json_start_line(stream, "rate-history");
    iw_rate_history_write(&self->history, &json, sat, stations);
    iw_json_end_line(&json);
}
