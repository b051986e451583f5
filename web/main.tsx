import { render, type VNode } from "preact";
import { Editor } from "./editor/editor.js";
import { LayoutView } from "./layout/view.js";
import { Player } from "./player/player.js";
import { useRoutes, type View } from "./routes.js";

const TABS: Readonly<Record<View, string>> = {
  threads: "Threads",
  layout: "Static TLS",
  user_desc: "user_desc editor",
};

function App(): VNode {
  const routes = useRoutes();
  return (
    <>
      <header class="masthead">
        <h1>
          <img src="icon.svg" alt="" width="26" height="26" />
          threadarea
        </h1>
        <p>How Linux gives each thread its own variables</p>
        <nav aria-label="Views">
          {(Object.keys(TABS) as View[]).map((view) => (
            <a key={view} href={routes.href(view)} aria-current={view === routes.current ? "page" : undefined}>
              {TABS[view]}
            </a>
          ))}
        </nav>
      </header>
      <main>
        {/* Views stay alive behind the others, since dropped files cannot be kept in the URL. */}
        <div hidden={routes.current !== "threads"}>
          <Player route={routes.of("threads")} takesDrops={routes.current !== "layout"} />
        </div>
        <LayoutView isShown={routes.current === "layout"} />
        {routes.current === "user_desc" && <Editor route={routes.of("user_desc")} />}
      </main>
      <footer>
        Everything runs in this tab, and nothing is uploaded. <a href="licenses.txt">Licences</a>
      </footer>
    </>
  );
}

render(<App />, document.getElementById("app") as HTMLElement);
