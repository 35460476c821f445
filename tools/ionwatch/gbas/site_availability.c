#include "gbas/site_availability.h"

#include <inttypes.h>
#include <stdlib.h>

#include "engine/json.h"
#include "gbas/availability.h"

void iw_site_availability_take(void *availability, const iw_feed_record *record)
{
    iw_site_availability *self = availability;
    if (record->kind == IW_FEED_GRADIENT) {
        iw_gbas_availability *site =
            iw_name_table_get(&self->sites, record->gradient->site.name, sizeof *site);
        if (site->total.epochs == 0) {
            iw_gbas_options_check_radius(self->station, record->gradient);
        }
        iw_gbas_availability_add(site, &self->station->settings, self->station->method, record->gradient);
    }
}

static double share(uint64_t part, const iw_gbas_period *period)
{
    return (double)part / (double)period->epochs;
}

static void write_shares(iw_json *json, iw_gbas_count count, const iw_gbas_period *period)
{
    iw_json_number(json, "threat_model", share(count.threat_model, period), 6);
    iw_json_number(json, "with_feed", share(count.with_feed, period), 6);
}

static void write_period(iw_json *json, const iw_gbas_period *period, bool galileo)
{
    write_shares(json, period->gps, period);
    iw_json_count(json, "epochs", period->epochs);
    iw_json_count(json, "withdrawn_epochs", period->withdrawn_epochs);
    if (galileo) {
        iw_json_open(json, "with_galileo", '{');
        write_shares(json, period->with_galileo, period);
        iw_json_close(json, '}');
    }
}

void iw_site_availability_write_json(const iw_site_availability *self, FILE *stream)
{
    for (size_t i = 0; i < self->sites.count; i++) {
        const iw_gbas_availability *site = self->sites.entries[i].item;
        bool galileo = site->total.galileo_epochs > 0;
        iw_json json = iw_json_start_line(stream, "gbas-availability");
        iw_json_text(&json, "site", self->sites.entries[i].name);
        write_period(&json, &site->total, galileo);
        iw_json_text(&json, "inflation", iw_gbas_method_name(self->station->method));
        iw_json_open(&json, "hours", '[');
        for (size_t hour = 0; hour < site->hour_count; hour++) {
            iw_json_open(&json, NULL, '{');
            iw_json_time(&json, "time_gps", site->hours[hour].start);
            write_period(&json, &site->hours[hour], galileo);
            iw_json_close(&json, '}');
        }
        iw_json_close(&json, ']');
        iw_json_end_line(&json);
    }
}

static void print_percentages(FILE *stream, iw_gbas_count count, const iw_gbas_period *period)
{
    fprintf(stream, " %12.1f%% %9.1f%%", 100.0 * share(count.threat_model, period),
            100.0 * share(count.with_feed, period));
}

static void print_row(FILE *stream, const char *label, const iw_gbas_period *period, bool galileo)
{
    fprintf(stream, "%-16.16s %7" PRIu64, label, period->epochs);
    print_percentages(stream, period->gps, period);
    if (galileo) {
        print_percentages(stream, period->with_galileo, period);
    }
    fputc('\n', stream);
}

void iw_site_availability_write_table(const iw_site_availability *self, FILE *stream)
{
    for (size_t i = 0; i < self->sites.count; i++) {
        const iw_gbas_availability *site = self->sites.entries[i].item;
        bool galileo = site->total.galileo_epochs > 0;
        fprintf(stream, "%s%s: CAT-I availability, %s inflation\n%49s%s\n", i > 0 ? "\n" : "",
                self->sites.entries[i].name, iw_gbas_method_name(self->station->method), "GPS alone",
                galileo ? "          GPS and Galileo" : "");
        fprintf(stream, "hour (GPS time)   epochs  threat model  with feed%s\n",
                galileo ? "  threat model  with feed" : "");
        for (size_t hour = 0; hour < site->hour_count; hour++) {
            char time[IW_TIME_TEXT_SIZE];
            print_row(stream, iw_time_format(site->hours[hour].start, time), &site->hours[hour], galileo);
        }
        print_row(stream, "all", &site->total, galileo);
        if (site->total.withdrawn_epochs > 0) {
            fprintf(
                stream,
                "At %" PRIu64
                " epochs the feed withdrew a satellite whose front may have been beyond the threat model.\n",
                site->total.withdrawn_epochs);
        }
    }
}

void iw_site_availability_clear(iw_site_availability *self)
{
    for (size_t i = 0; i < self->sites.count; i++) {
        free(((iw_gbas_availability *)self->sites.entries[i].item)->hours);
    }
    iw_name_table_clear(&self->sites);
}
