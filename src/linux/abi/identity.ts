/** Every guest runs as this one ordinary user. */
export const UID = 1000;
export const GID = 1000;

/** The parent of the first process and of orphans. It is not a guest, and reaps them at once. */
export const INIT_PID = 1;
