/** Error numbers. Of those that its calls return, MIPS has its own only for ENOSYS. Calls return them negated. */
export const Errno = {
  EPERM: 1,
  ESRCH: 3,
  EIO: 5,
  EFAULT: 14,
  ENODEV: 19,
  EINVAL: 22,
  ENOSYS: 38,
  MIPS_ENOSYS: 89,
  EOPNOTSUPP: 95,
} as const;

export function errnoName(errno: number): string {
  if (errno === Errno.MIPS_ENOSYS) return "ENOSYS";
  return Object.entries(Errno).find(([, value]) => value === errno)?.[0] ?? `errno ${errno}`;
}
