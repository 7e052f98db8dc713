// Package browser starts headless Chromium for tests.
package browser

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/e2e/internal/need"
)

// lifetime ends a browser whose test waits for something that never comes.
const lifetime = 3 * time.Minute

// Start launches a browser with an empty profile, and returns the chromedp
// context of its first tab. The browser ends with the test. Without Chromium the
// test is skipped, or fails when CI=true.
func Start(t testing.TB) context.Context {
	t.Helper()
	opts := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(need.Program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.WindowSize(1280, 800),
	)
	if os.Geteuid() == 0 { // Chromium's sandbox does not start as root
		opts = append(opts, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), lifetime)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, opts...)
	t.Cleanup(cancel)
	return Tab(t, ctx)
}

// Tab opens another tab in the browser that [Start] returned. It closes with the test.
func Tab(t testing.TB, browser context.Context) context.Context { //nolint:revive // t comes first in a test helper
	t.Helper()
	ctx, cancel := chromedp.NewContext(browser)
	t.Cleanup(cancel)
	require.NoError(t, chromedp.Do(ctx), "starting Chromium")
	return ctx
}
