#include "base/log.h"
#include "server.h"

typedef struct {
    int argc;
    char **argv;
    iw_server_options *first, *reloaded;
    iw_server *server;
} estimator;

static void reload(void *context)
{
    estimator *self = context;
    int status = IW_EXIT_OK;
    iw_server_options *wanted = iw_server_options_read(self->argc, self->argv, &status);
    if (wanted == NULL || wanted->replay) {
        iw_log_event(IW_LOG_ERROR, "reload-refused", NULL,
                     "the configuration is not reloaded; the old one stays");
        iw_server_count_refused_reload(self->server);
        iw_server_options_destroy(wanted);
        return;
    }
    iw_server_options_compare(self->first, wanted);
    iw_server_reload(self->server, wanted);
    iw_server_options_destroy(self->reloaded);
    self->reloaded = wanted;
    iw_log_event(IW_LOG_NOTE, "reloaded", NULL, "the configuration is reloaded");
}

static int serve(estimator *self)
{
    iw_error error;
    if (self->first->supervised) {
        iw_follow_parent();
    }
    iw_allow_many_connections();
    iw_loop *loop = iw_loop_new(&error);
    self->server = loop != NULL ? iw_server_new(loop, self->first, &error) : NULL;
    if (self->server == NULL) {
        iw_loop_destroy(loop);
        return iw_exit_failure(&error);
    }
    iw_supervision *supervision = iw_supervision_new(loop, self->first->replay ? NULL : reload, self);
    iw_server_announce(self->server);
    bool cut_short = !iw_loop_run(loop) && self->first->supervised;
    bool failed = cut_short || iw_server_has_failed(self->server);
    iw_supervision_destroy(supervision);
    iw_server_destroy(self->server);
    iw_loop_destroy(loop);
    return failed ? IW_EXIT_FAILURE : IW_EXIT_OK;
}

int main(int argc, char **argv)
{
    int status = IW_EXIT_OK;
    estimator self = {argc, argv, .first = iw_server_options_read(argc, argv, &status)};
    iw_error error;
    if (self.first != NULL && self.first->service.check) {
        status = iw_server_check(self.first, &error) ? iw_service_checked(&self.first->service)
                                                     : iw_exit_failure(&error);
    } else if (self.first != NULL) {
        status = serve(&self);
    }
    iw_server_options_destroy(self.first);
    iw_server_options_destroy(self.reloaded);
    return status;
}
