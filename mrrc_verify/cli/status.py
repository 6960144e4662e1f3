"""Exit statuses."""

DONE = 0
VIOLATED = 1
BAD_INPUT = 2
NO_ANSWER = 3
INTERRUPTED = 130  # 128 + SIGINT, as a shell reports it
BROKEN_PIPE = 141  # 128 + SIGPIPE
