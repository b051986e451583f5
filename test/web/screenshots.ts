// Retakes the pictures in docs/:  npx tsx test/web/screenshots.ts
import build from "../support/build.js";
import { launchChromium } from "./browser.js";
import { serve } from "./serve.js";

const removeBuild = await build();
const [server, browser] = await Promise.all([serve(), launchChromium()]);
try {
  const page = await browser.newPage({ viewport: { width: 1340, height: 976 }, deviceScaleFactor: 1.5 });
  await page.goto(server.url);
  await page.getByText("Exited").waitFor();
  await page.screenshot({ path: "docs/page.png" });

  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(`${server.url}#threads?example=ds-es&kernel=3.19`);
  await page.getByText("after a switch").first().waitFor();
  await page.getByText("Exited").waitFor();
  await page.getByRole("radio", { name: "3.17" }).check();
  await page.getByText("differs from").waitFor();
  await page.locator(".stage").screenshot({ path: "docs/page-ds-es.png" });
} finally {
  await browser.close();
  server.close();
  removeBuild();
}
