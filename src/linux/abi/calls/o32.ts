import { CALLS_OF_32_BIT_ABIS, CALLS_OF_EVERY_ABI } from "./shared.js";
import type { CallConvention } from "./table.js";

const OWN_CALLS = `
0 syscall 16 lchown break 31 stty gtty 35 ftime 44 prof 53 lock 56 mpx 58 ulimit 98 profil 101 ioperm 110 iopl
112 idle vm86 123 modify_ldt 137 afs_syscall 147 cacheflush cachectl sysmips 151 getsid fdatasync _sysctl mlock
155 munlock mlockall munlockall sched_setparam sched_getparam sched_setscheduler sched_getscheduler sched_yield
163 sched_get_priority_max sched_get_priority_min sched_rr_get_interval nanosleep mremap accept bind connect
171 getpeername getsockname getsockopt listen recv recvfrom recvmsg send sendmsg sendto setsockopt shutdown socket
184 socketpair setresuid getresuid query_module poll nfsservctl setresgid getresgid prctl rt_sigreturn rt_sigaction
195 rt_sigprocmask rt_sigpending rt_sigtimedwait rt_sigqueueinfo rt_sigsuspend pread64 pwrite64 chown getcwd capget
205 capset sigaltstack sendfile getpmsg putpmsg mmap2 truncate64 ftruncate64 stat64 lstat64 fstat64 pivot_root
217 mincore madvise getdents64 fcntl64 222 gettid readahead setxattr lsetxattr fsetxattr getxattr lgetxattr
229 fgetxattr listxattr llistxattr flistxattr removexattr lremovexattr fremovexattr tkill sendfile64 futex
239 sched_setaffinity sched_getaffinity io_setup io_destroy io_getevents io_submit io_cancel exit_group
247 lookup_dcookie epoll_create epoll_ctl epoll_wait remap_file_pages set_tid_address restart_syscall fadvise64
255 statfs64 fstatfs64 timer_create timer_settime timer_gettime timer_getoverrun timer_delete clock_settime
263 clock_gettime clock_getres clock_nanosleep tgkill utimes mbind get_mempolicy set_mempolicy mq_open mq_unlink
273 mq_timedsend mq_timedreceive mq_notify mq_getsetattr vserver waitid 280 add_key request_key keyctl
283 set_thread_area inotify_init inotify_add_watch inotify_rm_watch migrate_pages openat mkdirat mknodat fchownat
292 futimesat fstatat64 unlinkat renameat linkat symlinkat readlinkat fchmodat faccessat pselect6 ppoll unshare
304 splice sync_file_range tee vmsplice move_pages set_robust_list get_robust_list kexec_load getcpu epoll_pwait
314 ioprio_set ioprio_get utimensat signalfd timerfd eventfd fallocate timerfd_create timerfd_gettime
323 timerfd_settime signalfd4 eventfd2 epoll_create1 dup3 pipe2 inotify_init1 preadv pwritev rt_tgsigqueueinfo
333 perf_event_open accept4 recvmmsg fanotify_init fanotify_mark prlimit64 name_to_handle_at open_by_handle_at
341 clock_adjtime syncfs sendmmsg setns process_vm_readv process_vm_writev kcmp finit_module sched_setattr
350 sched_getattr renameat2 seccomp getrandom memfd_create bpf execveat userfaultfd membarrier mlock2
360 copy_file_range preadv2 pwritev2 pkey_mprotect pkey_alloc pkey_free statx rseq io_pgetevents`;

export const O32_CALLS: CallConvention = {
  lists: [OWN_CALLS, CALLS_OF_32_BIT_ABIS, CALLS_OF_EVERY_ABI],
  base: 4000,
  alignsPairs: true,
};
