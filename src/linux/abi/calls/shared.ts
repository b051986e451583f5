// Lists of system calls. A number gives that of the next name, and the names after it count on from there.

/** From Linux 5.1 on, a new call has the same number everywhere. */
export const CALLS_OF_EVERY_ABI: string = `
424 pidfd_send_signal io_uring_setup io_uring_enter io_uring_register open_tree move_mount fsopen fsconfig fsmount
433 fspick pidfd_open clone3 close_range openat2 pidfd_getfd faccessat2 process_madvise epoll_pwait2 mount_setattr
443 quotactl_fd landlock_create_ruleset landlock_add_rule landlock_restrict_self 448 process_mrelease futex_waitv
450 set_mempolicy_home_node`;

/** The oldest calls, which the others took over from i386, and those that came with 64-bit time. */
export const CALLS_OF_32_BIT_ABIS: string = `
1 exit fork read write open close waitpid creat link unlink execve chdir time mknod chmod 19 lseek getpid mount
22 umount setuid getuid stime ptrace alarm 29 pause utime 33 access nice 36 sync kill rename mkdir rmdir dup pipe
43 times 45 brk setgid getgid signal geteuid getegid acct umount2 54 ioctl fcntl 57 setpgid 60 umask chroot ustat
63 dup2 getppid getpgrp setsid sigaction sgetmask ssetmask setreuid setregid sigsuspend sigpending sethostname
75 setrlimit getrlimit getrusage gettimeofday settimeofday getgroups setgroups 83 symlink 85 readlink uselib swapon
88 reboot readdir mmap munmap truncate ftruncate fchmod fchown getpriority setpriority 99 statfs fstatfs
102 socketcall syslog setitimer getitimer stat lstat fstat 111 vhangup 114 wait4 swapoff sysinfo ipc fsync sigreturn
120 clone setdomainname uname 124 adjtimex mprotect sigprocmask create_module init_module delete_module
130 get_kernel_syms quotactl getpgid fchdir bdflush sysfs personality 138 setfsuid setfsgid _llseek getdents
142 _newselect flock msync readv writev 393 semget semctl shmget shmctl shmat shmdt msgget msgsnd msgrcv msgctl
403 clock_gettime64 clock_settime64 clock_adjtime64 clock_getres_time64 clock_nanosleep_time64 timer_gettime64
409 timer_settime64 timerfd_gettime64 timerfd_settime64 utimensat_time64 pselect6_time64 ppoll_time64
416 io_pgetevents_time64 recvmmsg_time64 mq_timedsend_time64 mq_timedreceive_time64 semtimedop_time64
421 rt_sigtimedwait_time64 futex_time64 sched_rr_get_interval_time64`;
