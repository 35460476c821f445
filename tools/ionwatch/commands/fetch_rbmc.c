#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "command.h"
#include "fetch/download.h"
#include "formats/dataset.h"
#include "gradient/profile.h"
#include "net/service.h"

#define ARCHIVE "https://geoftp.ibge.gov.br/informacoes_sobre_posicionamento_geodesico/rbmc"
#define DEFAULT_PROFILE "sao-paulo"

enum {
    ARCHIVE_LENGTH_MAX = 512,
    URL_SIZE = ARCHIVE_LENGTH_MAX + 128,
    QUARTERS_A_DAY = 96,
};

typedef enum {
    RINEX_2,
    RINEX_3,
    RINEX_3_1S,
} product;

typedef struct {
    const char *folder, *archive, *profile_name;
    iw_time date;
    long day_count;
    product product;
    iw_places stations;

    iw_downloader *downloader;
    size_t counts[IW_DOWNLOAD_FETCHED + 1];
} request;

static bool parse_product(void *chosen, const char *text, iw_error *error)
{
    static const char *const NAMES[] = {
        [RINEX_2] = "rinex2", [RINEX_3] = "rinex3", [RINEX_3_1S] = "rinex3-1s"};
    for (size_t index = 0; index < IW_COUNT(NAMES); index++) {
        if (strcmp(text, NAMES[index]) == 0) {
            *(product *)chosen = (product)index;
            return true;
        }
    }
    return iw_fail(error, "'%s' is not rinex2, rinex3 or rinex3-1s", text);
}

static void compose_url(const request *self, product kind, const char *station, iw_time time,
                        char url[URL_SIZE])
{
    iw_calendar when = iw_time_to_calendar(time);
    iw_time new_year = 0;
    iw_time_from_calendar(&(iw_calendar){when.year, 1, 1, 0, 0, 0.0}, &new_year);
    int day = (int)((time - new_year) / IW_DAY) + 1;
    size_t length = strlen(self->archive);
    int used =
        snprintf(url, URL_SIZE, "%.*s/", (int)(length - (self->archive[length - 1] == '/')), self->archive);
    char *rest = url + used;
    size_t room = URL_SIZE - (size_t)used;
    if (kind == RINEX_2) {
        const char small = 'a' - 'A'; /* digits have this bit already */
        snprintf(rest, room, "dados/%d/%03d/%c%c%c%c%03d1.zip", when.year, day, station[0] | small,
                 station[1] | small, station[2] | small, station[3] | small, day);
    } else if (kind == RINEX_3) {
        snprintf(rest, room, "dados_RINEX3/%d/%03d/%.4s00BRA_R_%d%03d0000_01D_15S_MO.crx.gz", when.year, day,
                 station, when.year, day);
    } else {
        snprintf(rest, room, "dados_RINEX3_1s/%d/%03d/%02d/%.4s00BRA_R_%d%03d%02d%02d_15M_01S_MO.crx.gz",
                 when.year, day, when.hour, station, when.year, day, when.hour, when.minute);
    }
}

/* Whether the file is in the folder now. */
static bool fetch_file(request *self, product kind, const char *station, iw_time time)
{
    static const char *const WORDS[] = {"failed", "failed", "missing", "present", "fetched"};
    if (self->counts[IW_DOWNLOAD_UNREACHABLE] > 0) {
        return false;
    }
    char url[URL_SIZE];
    char text[IW_TIME_TEXT_SIZE];
    iw_error error;
    compose_url(self, kind, station, time, url);
    iw_download outcome = iw_downloader_get(self->downloader, url, &error);
    self->counts[outcome]++;
    printf("%s %s %.10s %s\n", WORDS[outcome], station, iw_time_format(time, text), strrchr(url, '/') + 1);
    fflush(stdout);
    if (outcome <= IW_DOWNLOAD_FAILED) {
        iw_log(IW_LOG_WARNING, "%s: %s", url, error.message);
    }
    return outcome >= IW_DOWNLOAD_PRESENT;
}

static void fetch_day(request *self, iw_time day)
{
    bool has_orbits = self->product == RINEX_2;
    for (const iw_place *station = self->stations.items;
         station < self->stations.items + self->stations.count; station++) {
        int parts = self->product == RINEX_3_1S ? QUARTERS_A_DAY : 1;
        for (int part = 0; part < parts; part++) {
            fetch_file(self, self->product, station->name, day + part * IW_DAY / parts);
        }
        /* Only the RINEX 2 archives hold navigation files, and one of them serves every station. */
        has_orbits = has_orbits || fetch_file(self, RINEX_2, station->name, day);
    }
}

static bool list_stations(request *self, iw_operands names, iw_error *error)
{
    iw_profile *profile = iw_profile_load_untabled(self->profile_name, error);
    bool good = profile != NULL;
    size_t count = names.count > 0 || !good ? names.count : profile->stations.count;
    for (size_t i = 0; good && i < count; i++) {
        char name[IW_STATION_NAME_SIZE];
        good = iw_station_name_parse(
                   name, names.count > 0 ? names.values[i] : profile->stations.items[i].name, error) &&
               (iw_places_find(&self->stations, name) != NULL ||
                iw_places_add(&self->stations, name, (iw_geodetic){0}, error));
    }
    iw_profile_destroy(profile);
    return good &&
           (count > 0 || iw_fail(error, "the profile %s lists no stations: name some", self->profile_name));
}

static bool conclude(const request *self, bool are_stations_named, iw_error *error)
{
    const size_t *counts = self->counts;
    size_t held = counts[IW_DOWNLOAD_PRESENT] + counts[IW_DOWNLOAD_FETCHED];
    if (counts[IW_DOWNLOAD_UNREACHABLE] > 0) {
        return iw_fail(error, "the archive does not answer; run the same command again to resume");
    }
    if (counts[IW_DOWNLOAD_FAILED] > 0) {
        return iw_fail(error, "%zu of the files failed; run the same command again to resume",
                       counts[IW_DOWNLOAD_FAILED]);
    }
    if (held == 0) {
        return iw_fail(error,
                       "the archive has none of these files; check the stations, --date and --product");
    }
    iw_log(counts[IW_DOWNLOAD_MISSING] > 0 ? IW_LOG_WARNING : IW_LOG_NOTE,
           "%s holds %zu of the files, and the archive lacks %zu", self->folder, held,
           counts[IW_DOWNLOAD_MISSING]);
    iw_log(IW_LOG_NOTE, "next: ionwatch replay %s --profile %s", self->folder,
           are_stations_named ? "brazil" : self->profile_name);
    return true;
}

static bool fetch(request *self, iw_operands names, iw_error *error)
{
    if (!list_stations(self, names, error)) {
        return false;
    }
    self->downloader = iw_downloader_new(self->folder, error);
    if (self->downloader == NULL) {
        return false;
    }
    for (long day = 0; day < self->day_count; day++) {
        fetch_day(self, self->date + day * IW_DAY);
    }
    iw_downloader_destroy(self->downloader);
    return conclude(self, names.count > 0, error);
}

static int run(int argc, char **argv)
{
    request self = {.archive = ARCHIVE, .profile_name = DEFAULT_PROFILE, .day_count = 1};
    iw_option date = iw_date_option(&self.date);
    date.help = "the first day";
    const iw_option options[] = {
        date,
        {"days", "N", "how many (default: 1)", .integer = &self.day_count, .minimum = 1, .maximum = 366},
        {"output", "FOLDER", "where the files go", 'o', .text = &self.folder},
        {"profile", "NAME|FILE", "whose stations, where none is named (default: " DEFAULT_PROFILE ")",
         .text = &self.profile_name},
        {"product", "rinex2|rinex3|rinex3-1s", "the first two are at 15 s (default: rinex2)",
         .parse = parse_product, .context = &self.product},
        {"archive", "URL", "a mirror of IBGE's archive", .text = &self.archive},
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch fetch rbmc [STATION]... --date YYYY-MM-DD -o FOLDER [OPTION]...",
        .description =
            "Fetches observations and orbits of Brazil's RBMC network from IBGE's archive, and prints a\n"
            "line for each file: fetched, present, missing or failed. Run it again to resume.\n"
            "The night of Caamano et al. (2025) is --date 2014-03-10, and their quiet day 2014-05-25.",
        .tables = {options},
        .operand_name = "STATION"};
    iw_operands names;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &names, &status)) {
        return status;
    }
    if (self.date == 0 || self.folder == NULL || self.folder[0] == '\0') {
        return iw_exit_usage(&usage, self.date == 0 ? "--date is missing" : "-o FOLDER is missing");
    }
    if (strncmp(self.archive, "http", 4) != 0 || strlen(self.archive) > ARCHIVE_LENGTH_MAX) {
        return iw_exit_usage(&usage, "--archive takes an address that starts with https:// or http://");
    }
    iw_error error;
    status = fetch(&self, names, &error) ? IW_EXIT_OK : iw_exit_failure(&error);
    iw_places_clear(&self.stations);
    return status;
}

const iw_command iw_command_fetch_rbmc = {"fetch rbmc", "download stations and days from IBGE's archive",
                                          run};
