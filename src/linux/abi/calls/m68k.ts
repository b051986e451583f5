import { CALLS_OF_32_BIT_ABIS, CALLS_OF_EVERY_ABI } from "./shared.js";
import type { CallConvention } from "./table.js";

const OWN_CALLS = `
0 restart_syscall 16 chown 18 oldstat 28 oldfstat 82 select 84 oldlstat 123 cacheflush 147 getsid fdatasync _sysctl
150 mlock munlock mlockall munlockall sched_setparam sched_getparam sched_setscheduler sched_getscheduler
158 sched_yield sched_get_priority_max sched_get_priority_min sched_rr_get_interval nanosleep mremap setresuid
165 getresuid getpagesize query_module poll nfsservctl setresgid getresgid prctl rt_sigreturn rt_sigaction
175 rt_sigprocmask rt_sigpending rt_sigtimedwait rt_sigqueueinfo rt_sigsuspend pread64 pwrite64 lchown getcwd capget
185 capset sigaltstack sendfile getpmsg putpmsg vfork ugetrlimit mmap2 truncate64 ftruncate64 stat64 lstat64 fstat64
198 chown32 getuid32 getgid32 geteuid32 getegid32 setreuid32 setregid32 getgroups32 setgroups32 fchown32 setresuid32
209 getresuid32 setresgid32 getresgid32 lchown32 setuid32 setgid32 setfsuid32 setfsgid32 pivot_root 220 getdents64
221 gettid tkill setxattr lsetxattr fsetxattr getxattr lgetxattr fgetxattr listxattr llistxattr flistxattr
232 removexattr lremovexattr fremovexattr futex sendfile64 mincore madvise fcntl64 readahead io_setup io_destroy
243 io_getevents io_submit io_cancel fadvise64 exit_group lookup_dcookie epoll_create epoll_ctl epoll_wait
252 remap_file_pages set_tid_address timer_create timer_settime timer_gettime timer_getoverrun timer_delete
259 clock_settime clock_gettime clock_getres clock_nanosleep statfs64 fstatfs64 tgkill utimes fadvise64_64 mbind
269 get_mempolicy set_mempolicy mq_open mq_unlink mq_timedsend mq_timedreceive mq_notify mq_getsetattr waitid
279 add_key request_key keyctl ioprio_set ioprio_get inotify_init inotify_add_watch inotify_rm_watch migrate_pages
288 openat mkdirat mknodat fchownat futimesat fstatat64 unlinkat renameat linkat symlinkat readlinkat fchmodat
300 faccessat pselect6 ppoll unshare set_robust_list get_robust_list splice sync_file_range tee vmsplice move_pages
311 sched_setaffinity sched_getaffinity kexec_load getcpu epoll_pwait utimensat signalfd timerfd_create eventfd
320 fallocate timerfd_settime timerfd_gettime signalfd4 eventfd2 epoll_create1 dup3 pipe2 inotify_init1 preadv
330 pwritev rt_tgsigqueueinfo perf_event_open get_thread_area set_thread_area atomic_cmpxchg_32 atomic_barrier
337 fanotify_init fanotify_mark prlimit64 name_to_handle_at open_by_handle_at clock_adjtime syncfs setns
345 process_vm_readv process_vm_writev kcmp finit_module sched_setattr sched_getattr renameat2 getrandom
353 memfd_create bpf execveat socket socketpair bind connect listen accept4 getsockopt setsockopt getsockname
365 getpeername sendto sendmsg recvfrom recvmsg shutdown recvmmsg sendmmsg userfaultfd membarrier mlock2
376 copy_file_range preadv2 pwritev2 statx seccomp pkey_mprotect pkey_alloc pkey_free rseq`;

export const M68K_CALLS: CallConvention = { lists: [OWN_CALLS, CALLS_OF_32_BIT_ABIS, CALLS_OF_EVERY_ABI] };
