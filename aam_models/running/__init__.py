"""Run a solve or a sweep: options, child processes, progress and the cache."""
