/* The first worker process, and the parent's ends of its pipes. The pid is 0 if
 * none was forked. */
struct first_worker {
	int pid, requests, answers, output;
};

extern struct first_worker first_worker;
