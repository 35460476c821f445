#include "base/config.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/settings.h"

typedef struct {
    iw_config *config;
    const char *path;
    const iw_option *option; /* NULL for the operands */
    bool overridden, seen;
} binding;

static char *keep(iw_config *self, char *text)
{
    self->texts = iw_reserve(self->texts, &self->text_capacity, self->text_count + 1, sizeof(char *));
    return self->texts[self->text_count++] = text;
}

static char *beside_file(const binding *self, const char *value)
{
    const char *slash = strrchr(self->path, '/');
    int folder_length = slash != NULL && value[0] != '/' ? (int)(slash + 1 - self->path) : 0;
    size_t size = (size_t)folder_length + strlen(value) + 1;
    char *joined = keep(self->config, iw_allocate(size, 1));
    snprintf(joined, size, "%.*s%s", folder_length, self->path, value);
    return joined;
}

/* A value that may also be something else, such as a name or an address, is a path only if it exists. */
static char *resolve(const binding *self, const char *value)
{
    const char *kind = self->option != NULL ? self->option->value_name : "PATH|OTHER";
    if (strstr(kind, "FILE") != NULL || strstr(kind, "FOLDER") != NULL || strstr(kind, "PATH") != NULL) {
        char *joined = beside_file(self, value);
        if (strchr(kind, '|') == NULL || access(joined, F_OK) == 0) {
            return joined;
        }
    }
    return keep(self->config, iw_duplicate_text(value));
}

static bool take_value(void *context, const char *key, const char *value, iw_error *error)
{
    binding *self = context;
    iw_config *config = self->config;
    if (value[0] == '\0') {
        return iw_fail(error, "%s has no value", key);
    }
    if (self->option == NULL) {
        config->operands = iw_reserve(config->operands, &config->operand_capacity, config->operand_count + 1,
                                      sizeof(char *));
        config->operands[config->operand_count++] = resolve(self, value);
        return true;
    }
    if (self->seen && self->option->parse == NULL) {
        return iw_fail(error, "%s is set twice", key);
    }
    self->seen = true;
    return self->overridden || iw_option_store(self->option, "", resolve(self, value), error);
}

static size_t count_options(const iw_usage *usage)
{
    size_t count = 0;
    for (size_t i = 0; i < IW_OPTION_TABLES_MAX; i++) {
        for (const iw_option *option = usage->tables[i]; option != NULL && option->name != NULL; option++) {
            count++;
        }
    }
    return count;
}

bool iw_config_load(iw_config *self, const char *path, const iw_usage *usage, int argc, char *const *argv,
                    iw_error *error)
{
    size_t room = count_options(usage) + 2;
    iw_setting *rows = iw_allocate(room, sizeof *rows);
    binding *bindings = iw_allocate(room, sizeof *bindings);
    size_t count = 0;
    for (size_t i = 0; i < IW_OPTION_TABLES_MAX; i++) {
        for (const iw_option *option = usage->tables[i]; option != NULL && option->name != NULL; option++) {
            if (option->command_line_only) {
                continue;
            }
            binding *bound = &bindings[count];
            *bound = (binding){self, path, option, .overridden = iw_option_is_named(option, argc, argv)};
            rows[count++] =
                option->flag != NULL
                    ? (iw_setting){"", option->name, .flag = bound->overridden ? &bound->seen : option->flag}
                    : (iw_setting){"", option->name, .parse = take_value, .context = bound};
        }
    }
    if (usage->operand_name != NULL) {
        bindings[count] = (binding){.config = self, .path = path};
        rows[count] =
            (iw_setting){"", IW_CONFIG_OPERAND_KEY, .parse = take_value, .context = &bindings[count]};
    }
    bool loaded = iw_settings_load(rows, path, error);
    free(bindings);
    free(rows);
    return loaded;
}

void iw_config_clear(iw_config *self)
{
    for (size_t i = 0; i < self->text_count; i++) {
        free(self->texts[i]);
    }
    free(self->texts);
    free(self->operands);
    *self = (iw_config){0};
}
