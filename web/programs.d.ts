// The build turns an imported guest program into its bytes.

declare module "*.i386" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}

declare module "*.mips" {
  export { default } from "*.i386";
}

declare module "*.m68k" {
  export { default } from "*.i386";
}

declare module "*.x86_64" {
  export { default } from "*.i386";
}
