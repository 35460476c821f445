#include "net/service.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/number.h"
#include "gnss/place.h"

static bool parse_log_format(void *unused, const char *text, iw_error *error)
{
    (void)unused;
    bool json = strcmp(text, "json") == 0;
    if (!json && strcmp(text, "text") != 0) {
        return iw_fail(error, "'%s' is neither text nor json", text);
    }
    iw_log_use_json(json);
    return true;
}

static bool parse_clock(void *unused, const char *text, iw_error *error)
{
    (void)unused;
    char start_text[IW_TIME_TEXT_SIZE];
    size_t length = strcspn(text, ",");
    snprintf(start_text, sizeof start_text, "%.*s", (int)length, text);
    iw_time start = 0;
    double numbers[2];
    if (text[length] != ',' || !iw_time_parse(start_text, &start) ||
        !iw_numbers_parse(text + length + 1, numbers, 2) || numbers[0] < 0.0 || numbers[0] > 7e9 ||
        numbers[1] <= 0.0) {
        return iw_fail(
            error, "'%s' is not a GPS time, a Unix time and a speed, as in 2014-03-10,1790000000,60", text);
    }
    iw_clock_rehearse(start, numbers[0], numbers[1]);
    return true;
}

void iw_service_init(iw_service *self)
{
    *self = (iw_service){
        .options = {
            {"config", "FILE", "read options from lines of 'name = value'; the command line wins",
             .text = &self->config_path, .command_line_only = true},
            {"check", NULL, "check the options and the files that they name, then exit", .flag = &self->check,
             .command_line_only = true},
            {"log-format", "text|json", "of standard error (default: text)", .parse = parse_log_format},
            {"clock", "START,UNIX_S,SPEED", "rehearse on recorded data: the clock reads START at UNIX_S",
             .parse = parse_clock, .command_line_only = true},
        }};
}

bool iw_service_parse(iw_service *self, const iw_usage *usage, int argc, char **argv, iw_operands *operands,
                      int *exit_status)
{
    self->words = iw_allocate((size_t)argc + 1, sizeof(char *));
    memcpy(self->words, argv, (size_t)argc * sizeof(char *));
    iw_usage lenient = *usage;
    lenient.operands_min = 0;
    if (!iw_options_parse(&lenient, argc, self->words, operands, exit_status)) {
        return false;
    }
    iw_error error;
    if (self->config_path != NULL &&
        !iw_config_load(&self->config, self->config_path, usage, argc, argv, &error)) {
        *exit_status = iw_exit_failure(&error);
        return false;
    }
    if (operands->count == 0 && self->config.operand_count > 0) {
        *operands = (iw_operands){self->config.operands, self->config.operand_count};
    }
    if (operands->count < usage->operands_min) {
        iw_error_set(&error, "%s is missing%s", usage->operand_name,
                     self->config_path != NULL ? ": set '" IW_CONFIG_OPERAND_KEY "' in the file" : "");
        *exit_status = iw_exit_usage(usage, error.message);
        return false;
    }
    return true;
}

void iw_service_clear(iw_service *self)
{
    iw_config_clear(&self->config);
    free(self->words);
    self->words = NULL;
}

int iw_service_checked(const iw_service *self)
{
    printf("%s: good\n", self->config_path != NULL ? self->config_path : "the options");
    return IW_EXIT_OK;
}

bool iw_speed_parse(void *speed, const char *text, iw_error *error)
{
    double *value = speed;
    *value = 0.0;
    return strcmp(text, "max") == 0 || (iw_number_parse(text, value) && *value > 0.0) ||
           iw_fail(error, "'%s' is neither a positive number nor max", text);
}

iw_option iw_supervised_option(bool *supervised)
{
    return (iw_option){"supervised", NULL, "stop with the parent process, and exit 1 unless the work is done",
                       .flag = supervised, .command_line_only = true};
}

void iw_follow_parent(void)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}
