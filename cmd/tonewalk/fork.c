/* Starting this program takes a while: libhdf5 brings dozens of shared libraries.
 * A worker forked after they are loaded, and before Go starts its threads, has
 * them already, and starts Go alongside its parent. It is set up as
 * internal/batch would set it up, which is what happens if anything here fails. */
#define _GNU_SOURCE
#include "fork.h"

#include <stdlib.h>

struct first_worker first_worker;

/* Only glibc gives a constructor the command line. */
#if defined __linux__ && defined __GLIBC__
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { READ, WRITE };
enum { REQUEST_DESCRIPTOR = 3, ANSWER_DESCRIPTOR = 4 };

static int opens_files(const char *command)
{
	static const char *const commands[] = {"analyze", "ls", "remove", "report", "scan", "show", "validate"};
	for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
		if (strcmp(command, commands[i]) == 0)
			return 1;
	return 0;
}

/* open_pipe keeps both ends clear of the descriptors that the worker fills. */
static int open_pipe(int ends[2])
{
	int low[2];
	if (pipe(low) != 0)
		return 0;
	for (int end = READ; end <= WRITE; end++) {
		ends[end] = fcntl(low[end], F_DUPFD_CLOEXEC, ANSWER_DESCRIPTOR + 1);
		close(low[end]);
	}
	return ends[READ] >= 0 && ends[WRITE] >= 0;
}

/* keep returns one end of a pipe, ready for Go's poller, and closes the other. */
static int keep(const int ends[2], int end)
{
	close(ends[!end]);
	fcntl(ends[end], F_SETFL, O_NONBLOCK);
	return ends[end];
}

static void close_pipes(int pipes[][2], int count)
{
	for (int i = 0; i < count; i++) {
		close(pipes[i][READ]);
		close(pipes[i][WRITE]);
	}
}

__attribute__((constructor)) static void fork_first_worker(int argc, char **argv)
{
	enum { REQUESTS, ANSWERS, OUTPUT, PIPES };
	if (argc < 3 || !opens_files(argv[1]))
		return;
	int pipes[PIPES][2] = {{-1, -1}, {-1, -1}, {-1, -1}};
	pid_t pid = open_pipe(pipes[REQUESTS]) && open_pipe(pipes[ANSWERS]) && open_pipe(pipes[OUTPUT]) ? fork() : -1;
	if (pid > 0) {
		first_worker = (struct first_worker){
			pid, keep(pipes[REQUESTS], WRITE), keep(pipes[ANSWERS], READ), keep(pipes[OUTPUT], READ)};
		return;
	}
	if (pid == 0) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		dup2(pipes[OUTPUT][WRITE], STDIN_FILENO); /* unreadable, and needs no /dev/null */
		dup2(pipes[OUTPUT][WRITE], STDOUT_FILENO);
		dup2(pipes[OUTPUT][WRITE], STDERR_FILENO);
		dup2(pipes[REQUESTS][READ], REQUEST_DESCRIPTOR);
		dup2(pipes[ANSWERS][WRITE], ANSWER_DESCRIPTOR);
		argv[1] = "--worker";
	}
	close_pipes(pipes, PIPES);
}
#endif
