import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FENCED_CODE = /^```[\s\S]*?^```/gm;
/** The target of an inline link or image, of a reference, or of an HTML element. */
const TARGET = /(?:\]\(|^\[.+\]: |\b(?:href|src)=")([^\s)"]+)/gm;

const proseOf = (path: string): string => readFileSync(path, "utf8").replace(FENCED_CODE, "");

/** As GitHub makes them from the headings. */
function anchorsOf(path: string): string[] {
  const headings = proseOf(path).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

/** The relative links of the README and docs/ that lead to no file, or to no heading in it. */
export function deadLinks(root: string): string[] {
  const docs = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
  return ["README.md", ...docs.map((name) => `docs/${name}`)].flatMap((page) => {
    const isDead = (target: string): boolean => {
      const [file, anchor] = target.split("#");
      const path = file ? join(root, dirname(page), file) : join(root, page);
      return !existsSync(path) || (anchor !== undefined && !anchorsOf(path).includes(anchor));
    };
    const prose = proseOf(join(root, page)).replace(/`[^`]*`/g, "code");
    const targets = [...prose.matchAll(TARGET)].map(([, target]) => target);
    return targets.filter((target) => !/^[a-z]+:/.test(target) && isDead(target)).map((target) => `${page}: ${target}`);
  });
}
