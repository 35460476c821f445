#include "base/options.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/number.h"

static void print_option(const iw_option *option)
{
    char label[64];
    snprintf(label, sizeof label, "%c%c%c --%s %s", option->letter ? '-' : ' ',
             option->letter ? option->letter : ' ', option->letter ? ',' : ' ', option->name,
             option->value_name ? option->value_name : "");
    printf("  %-32s %s\n", label, option->help);
}

static void print_help(const iw_usage *usage)
{
    printf("Usage: %s\n\n%s\n\nOptions:\n", usage->synopsis, usage->description);
    for (size_t i = 0; i < IW_OPTION_TABLES_MAX; i++) {
        for (const iw_option *option = usage->tables[i]; option != NULL && option->name != NULL; option++) {
            print_option(option);
        }
    }
    print_option(&(iw_option){.name = "help", .letter = 'h', .help = "print this help"});
    print_option(&(iw_option){.name = "version", .help = "print the version"});
}

static bool matches(const iw_option *option, const char *word, size_t length)
{
    if (word[1] != '-') {
        return length == 2 && word[1] == option->letter;
    }
    return strlen(option->name) == length - 2 && strncmp(option->name, word + 2, length - 2) == 0;
}

bool iw_option_is_named(const iw_option *option, int argc, char *const *argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (argv[i][0] == '-' && matches(option, argv[i], strcspn(argv[i], "="))) {
            return true;
        }
    }
    return false;
}

static const iw_option *find_option(const iw_usage *usage, const char *word, size_t length)
{
    for (size_t i = 0; i < IW_OPTION_TABLES_MAX; i++) {
        for (const iw_option *option = usage->tables[i]; option != NULL && option->name != NULL; option++) {
            if (matches(option, word, length)) {
                return option;
            }
        }
    }
    return NULL;
}

bool iw_option_store(const iw_option *option, const char *dashes, const char *value, iw_error *error)
{
    if (option->parse != NULL) {
        return option->parse(option->context, value, error) ||
               iw_fail(error, "%s%s: %s", dashes, option->name, error->message);
    }
    if (option->text != NULL) {
        *option->text = value;
        return true;
    }
    double number = 0.0;
    iw_number_range range = {option->minimum, option->maximum, option->integer != NULL};
    if (!iw_number_parse_within(value, range, &number, error)) {
        return iw_fail(error, "%s%s %s", dashes, option->name, error->message);
    }
    if (option->integer != NULL) {
        *option->integer = lround(number);
    } else {
        *option->number = number;
    }
    return true;
}

/* Takes the option at argv[*index], and steps over its value. */
static bool take_option(const iw_usage *usage, int argc, char **argv, int *index, iw_error *error)
{
    const char *word = argv[*index];
    size_t length = strcspn(word, "=");
    const iw_option *option = find_option(usage, word, length);
    if (option == NULL) {
        return iw_fail(error, "unknown option '%.*s'", (int)length, word);
    }
    if (option->flag != NULL) {
        *option->flag = true;
        return word[length] == '\0' || iw_fail(error, "--%s takes no value", option->name);
    }
    if (word[length] == '=') {
        return iw_option_store(option, "--", word + length + 1, error);
    }
    if (++*index == argc) {
        return iw_fail(error, "--%s needs a value, %s", option->name, option->value_name);
    }
    return iw_option_store(option, "--", argv[*index], error);
}

static bool check_operands(const iw_usage *usage, const iw_operands *operands, iw_error *error)
{
    if (operands->count < usage->operands_min) {
        return iw_fail(error, "%s is missing", usage->operand_name);
    }
    bool unlimited = usage->operand_name != NULL && usage->operands_max == 0;
    if (!unlimited && operands->count > usage->operands_max) {
        return iw_fail(error, "unexpected argument '%s'", operands->values[usage->operands_max]);
    }
    return true;
}

bool iw_options_parse(const iw_usage *usage, int argc, char **argv, iw_operands *operands, int *exit_status)
{
    *operands = (iw_operands){.values = argv + 1};
    *exit_status = IW_EXIT_OK;
    iw_error error;
    bool options_ended = false;
    bool valid = true;
    for (int i = 1; valid && i < argc; i++) {
        if (options_ended || argv[i][0] != '-' || argv[i][1] == '\0') {
            operands->values[operands->count++] = argv[i];
        } else if (strcmp(argv[i], "--") == 0) {
            options_ended = true;
        } else if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help(usage);
            return false;
        } else if (strcmp(argv[i], "--version") == 0) {
            puts("ionwatch " IW_VERSION);
            return false;
        } else {
            valid = take_option(usage, argc, argv, &i, &error);
        }
    }
    if (!valid || !check_operands(usage, operands, &error)) {
        *exit_status = iw_exit_usage(usage, error.message);
        return false;
    }
    return true;
}

int iw_exit_usage(const iw_usage *usage, const char *message)
{
    iw_log(IW_LOG_ERROR, "%s", message);
    fprintf(stderr, "Usage: %s\nAdd --help for the options.\n", usage->synopsis);
    return IW_EXIT_USAGE;
}

int iw_exit_failure(const iw_error *error)
{
    iw_log(IW_LOG_ERROR, "%s", error->message);
    return IW_EXIT_FAILURE;
}
