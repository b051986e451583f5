/** Error numbers, the same on every architecture here except for ENOSYS. Calls return them negated. */
export const Errno = { EPERM: 1, ESRCH: 3, EIO: 5, EFAULT: 14, EINVAL: 22, ENOSYS: 38, MIPS_ENOSYS: 89 } as const;

export function errnoName(errno: number): string {
  if (errno === Errno.MIPS_ENOSYS) return "ENOSYS";
  return Object.entries(Errno).find(([, value]) => value === errno)?.[0] ?? `errno ${errno}`;
}
