/** /proc/PID/mounts and /proc/PID/mountinfo. */

export interface MountView {
  readonly path: string;
  readonly device: number;
  readonly type: string;
  readonly readOnly: boolean;
}

export interface MountList {
  list(): MountView[];
}

export function describeMounts(mounts: readonly MountView[]): string {
  return mounts.map((mount) => `none ${escaped(mount.path)} ${mount.type} ${accessOf(mount)},nosuid 0 0\n`).join("");
}

export function describeMountInfo(mounts: readonly MountView[]): string {
  const lines = mounts.map((mount, index) => {
    const { path, device, type } = mount;
    const above = mounts.findLastIndex(
      (other, at) => at < index && (other.path === "/" || path.startsWith(`${other.path}/`)),
    );
    const ids = `${index + 1} ${Math.max(above, 0) + 1} ${device >> 8}:${device & 0xff}`;
    return `${ids} / ${escaped(path)} ${accessOf(mount)},nosuid - ${type} none ${accessOf(mount)}\n`;
  });
  return lines.join("");
}

function accessOf({ readOnly }: MountView): string {
  return readOnly ? "ro" : "rw";
}

function escaped(path: string): string {
  return path.replace(/[ \t\n\\]/g, (c) => `\\${c.charCodeAt(0).toString(8).padStart(3, "0")}`);
}
