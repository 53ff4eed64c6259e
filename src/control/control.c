#include "control/control.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <pwd.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "control/listener.h"
#include "control/socket.h"
#include "report/json.h"
#include "session.h"

#define TICK (50 * MILLISECOND)
#define REQUEST_PATIENCE (10 * SECOND)
#define BUSY_ANSWER "{\"error\":\"the daemon has too many mpsuctl connections\"}\n"

/* Sessions share the write queue as one host does. */
static const uint64_t local_host = UINT64_MAX;

struct control {
    struct control_services services;
    char *path;
    struct evconnlistener *listener;
    struct event *guard;
    uint64_t accepted;
    struct session *sessions[CONTROL_MAX_SESSIONS];
};

static void close_session(struct session *session)
{
    for (size_t i = 0; i < CONTROL_MAX_SESSIONS; i++) {
        if (session->control->sessions[i] == session) {
            session->control->sessions[i] = NULL;
        }
    }
    if (session->ticket.job != NULL) {
        device_ticket_abandon(&session->ticket);
    }
    if (session->is_tracing) {
        trace_unwatch(session->services->trace);
    }
    event_free(session->ticker);
    bufferevent_free(session->stream);
    json_decref(session->request);
    free(session);
}

static void send_line(struct session *session, json_t *line)
{
    struct evbuffer *out = bufferevent_get_output(session->stream);
    report_append(out, line);
    evbuffer_add(out, "\n", 1);
    json_decref(line);
}

static void answer(struct session *session, json_t *line)
{
    send_line(session, line);
    session->answered = true;
    event_del(session->ticker);
}

void session_send_row(void *session, json_t *row)
{
    send_line(session, json_pack("{sO}", "row", row));
}

void session_succeed(struct session *session, json_t *result)
{
    answer(session, json_pack("{so}", "result", result));
}

PRINTF_LIKE(3, 0)
static void refuse(struct session *session, bool usage, const char *format, va_list arguments)
{
    char text[2 * sizeof(struct error)];
    vsnprintf(text, sizeof text, format, arguments);
    answer(session, json_pack("{sosb}", "error", report_text(text), "usage", usage));
}

void session_fail(struct session *session, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    refuse(session, false, format, arguments);
    va_end(arguments);
}

void session_reject(struct session *session, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    refuse(session, true, format, arguments);
    va_end(arguments);
}

size_t session_backlog(const struct session *session)
{
    return evbuffer_get_length(bufferevent_get_output(session->stream));
}

static void on_tick(evutil_socket_t fd, short events, void *argument)
{
    (void)fd;
    (void)events;
    struct session *session = argument;
    session->on_tick(session);
}

void session_start_ticking(struct session *session, void (*callback)(struct session *session))
{
    const struct timeval period = clock_timeval(TICK);
    session->on_tick = callback;
    event_add(session->ticker, &period);
}

static void take_request(struct session *session, const char *line, size_t size)
{
    json_error_t fault;
    session->request = json_loadb(line, size, 0, &fault);
    if (session->request == NULL) {
        session_reject(session, "the request is not JSON: %s", fault.text);
    } else if (report_number_of(session->request, "protocol") != CONTROL_PROTOCOL) {
        session_fail(session, "this mpsuctl does not match mpsud " MPSU_VERSION
                              "; after an upgrade, restart the daemon");
    } else {
        session_run(session);
    }
}

/* Reading goes on after the request only to notice that the client has gone. */
static void on_input(struct bufferevent *stream, void *argument)
{
    struct session *session = argument;
    struct evbuffer *input = bufferevent_get_input(stream);
    if (session->request == NULL && !session->answered) {
        size_t size = evbuffer_get_length(input);
        char *line = evbuffer_readln(input, &size, EVBUFFER_EOL_LF);
        if (line == NULL && evbuffer_get_length(input) <= CONTROL_MAX_REQUEST) {
            return;
        }
        bufferevent_set_timeouts(stream, NULL, NULL);
        if (line == NULL) {
            session_reject(session, "the request is longer than %d bytes", CONTROL_MAX_REQUEST);
        } else {
            take_request(session, line, size);
        }
        free(line);
    }
    evbuffer_drain(input, evbuffer_get_length(input));
}

static void on_drained(struct bufferevent *stream, void *argument)
{
    (void)stream;
    struct session *session = argument;
    if (session->answered) {
        close_session(session);
    }
}

static void on_end(struct bufferevent *stream, short events, void *session)
{
    (void)stream;
    (void)events;
    close_session(session);
}

static void name_caller(int fd, struct device_origin *origin)
{
    struct ucred peer = {.uid = (uid_t)-1};
    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer});
    struct passwd entry;
    struct passwd *user = NULL;
    char storage[1024];
    if (getpwuid_r(peer.uid, &entry, storage, sizeof storage, &user) == 0 && user != NULL) {
        snprintf(origin->name, sizeof origin->name, "mpsuctl (%s)", user->pw_name);
    } else {
        snprintf(origin->name, sizeof origin->name, "mpsuctl (uid %u)", peer.uid);
    }
}

static struct session *open_session(struct control *control, int fd)
{
    struct event_base *loop = control->services.loop;
    struct session *session = memory_new(1, sizeof *session);
    session->control = control;
    session->services = &control->services;
    session->origin = (struct device_origin){.host = local_host, .master = ++control->accepted};
    name_caller(fd, &session->origin);
    session->ticker = event_new(loop, -1, EV_PERSIST, on_tick, session);
    session->stream = bufferevent_socket_new(loop, fd, BEV_OPT_CLOSE_ON_FREE);
    const struct timeval patience = clock_timeval(REQUEST_PATIENCE);
    bufferevent_set_timeouts(session->stream, &patience, NULL);
    bufferevent_setcb(session->stream, on_input, on_drained, on_end, session);
    bufferevent_enable(session->stream, EV_READ);
    return session;
}

static void on_accept(struct evconnlistener *listener, evutil_socket_t fd, struct sockaddr *peer,
                      int peer_size, void *argument)
{
    (void)listener;
    (void)peer;
    (void)peer_size;
    struct control *control = argument;
    for (size_t i = 0; i < CONTROL_MAX_SESSIONS; i++) {
        if (control->sessions[i] == NULL) {
            control->sessions[i] = open_session(control, fd);
            return;
        }
    }
    send(fd, BUSY_ANSWER, strlen(BUSY_ANSWER), MSG_NOSIGNAL);
    close(fd);
}

struct control *control_open(int fd, const char *path, const struct control_services *services)
{
    struct control *control = memory_new(1, sizeof *control);
    control->services = *services;
    control->path = memory_copy_text(path);
    control->listener = evconnlistener_new(services->loop, on_accept, control,
                                           LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, fd);
    control->guard = control_listener_guard(control->listener);
    return control;
}

void control_close(struct control *control)
{
    for (size_t i = 0; i < CONTROL_MAX_SESSIONS; i++) {
        if (control->sessions[i] != NULL) {
            close_session(control->sessions[i]);
        }
    }
    unlink(control->path);
    event_free(control->guard);
    evconnlistener_free(control->listener);
    free(control->path);
    free(control);
}
