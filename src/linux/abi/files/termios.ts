/** Terminal settings, with i386's values. */
export interface Termios {
  readonly input: number;
  readonly output: number;
  readonly control: number;
  readonly local: number;
  readonly characters: Uint8Array;
  /** In bits a second. They count only where `control` has BOTHER for a speed. */
  readonly inputSpeed: number;
  readonly outputSpeed: number;
}

export const ISTRIP = 0x20;
export const INLCR = 0x40;
export const IGNCR = 0x80;
export const ICRNL = 0x100;
export const IXON = 0x400;
export const IXANY = 0x800;
export const IUTF8 = 0x4000;

export const OPOST = 0x1;
export const ONLCR = 0x4;

export const CBAUD = 0x100f;
export const BOTHER = 0x1000;
export const CS8 = 0x30;
export const CREAD = 0x80;
export const PARENB = 0x100;

export const ISIG = 0x1;
export const ICANON = 0x2;
export const ECHO = 0x8;
export const ECHOE = 0x10;
export const ECHOK = 0x20;
export const ECHONL = 0x40;
export const NOFLSH = 0x80;
export const TOSTOP = 0x100;
export const ECHOCTL = 0x200;
export const ECHOKE = 0x800;
export const IEXTEN = 0x8000;

export const VINTR = 0;
export const VQUIT = 1;
export const VERASE = 2;
export const VKILL = 3;
export const VEOF = 4;
export const VTIME = 5;
export const VMIN = 6;
export const VSTART = 8;
export const VSTOP = 9;
export const VSUSP = 10;
export const VEOL = 11;
export const VWERASE = 14;
export const VLNEXT = 15;
export const VEOL2 = 16;

const B38400 = 0xf;
/** By their code. Those from BOTHER on follow B38400. */
// biome-ignore format: a table
const SPEEDS = [
  0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400,
  0, 57600, 115200, 230400, 460800, 500000, 576000, 921600, 1e6, 1152000, 1.5e6, 2e6, 2.5e6, 3e6, 3.5e6, 4e6,
];

/** What a new pseudo-terminal has on Linux. */
export const DEFAULT_TERMIOS: Termios = {
  input: ICRNL | IXON,
  output: OPOST | ONLCR,
  control: B38400 | CS8 | CREAD,
  local: ISIG | ICANON | ECHO | ECHOE | ECHOK | ECHOCTL | ECHOKE | IEXTEN,
  characters: Uint8Array.of(3, 28, 127, 21, 4, 0, 1, 0, 17, 19, 26, 0, 18, 15, 23, 22, 0, 0, 0),
  inputSpeed: 38400,
  outputSpeed: 38400,
};

export function translatesNewlines({ output }: Termios): boolean {
  return (output & (OPOST | ONLCR)) === (OPOST | ONLCR);
}

/** The speeds that a terminal's settings come to. An input speed of 0 means the output's. */
export function speedsOf({ control, inputSpeed, outputSpeed }: Termios): Pick<Termios, "inputSpeed" | "outputSpeed"> {
  const speed = (code: number, other: number): number =>
    code === BOTHER ? other : SPEEDS[code & BOTHER ? code - BOTHER + B38400 + 1 : code];
  const output = speed(control & CBAUD, outputSpeed);
  return { inputSpeed: speed((control >> 16) & CBAUD, inputSpeed) || output, outputSpeed: output };
}
