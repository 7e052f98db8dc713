package main

import (
	"fmt"
	"strings"

	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"
	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/pawl/pawl/examples/todomodel"
)

// The terminal's own palette suits both light and dark backgrounds.
var (
	plain  = lipgloss.NewStyle()
	faint  = plain.Faint(true)
	accent = plain.Foreground(lipgloss.Cyan)
	danger = plain.Foreground(lipgloss.Red)
	card   = plain.Border(lipgloss.RoundedBorder()).BorderForeground(lipgloss.BrightBlack).Padding(0, 1)
)

func newInput() textinput.Model {
	input := textinput.New()
	input.Placeholder, input.CharLimit = "What needs to be done?", todomodel.MaxTitle
	styles := input.Styles()
	styles.Focused.Prompt, styles.Focused.Placeholder, styles.Cursor.Color = accent, faint, lipgloss.Cyan
	input.SetStyles(styles)
	return input
}

// inner is the width inside the card.
func (m model) inner() int { return max(1, min(m.width, 76)-4) }

func (m model) View() tea.View {
	below := plain.Width(m.inner()+4).Padding(0, 2).Render(m.status() + "\n" + m.help())
	rows := m.rows(max(1, m.height-lipgloss.Height(below)-4))
	lines := append([]string{m.heading(), ""}, rows...)
	for i, line := range lines {
		lines[i] = ansi.Truncate(line, m.inner(), "…")
	}
	view := tea.NewView(card.Width(m.inner()+4).Render(strings.Join(lines, "\n")) + "\n" + below)
	view.AltScreen = true
	return view
}

func (m model) heading() string {
	var tabs []string
	for _, f := range todomodel.Filters() {
		if f == m.filter {
			tabs = append(tabs, accent.Render("["+string(f)+"]"))
		} else {
			tabs = append(tabs, faint.Render(" "+string(f)+" "))
		}
	}
	title, right := plain.Bold(true).Render("todos"), strings.Join(tabs, "")
	return title + strings.Repeat(" ", max(1, m.inner()-lipgloss.Width(title+right))) + right
}

// rows returns the page of at most height items that has the cursor.
func (m model) rows(height int) []string {
	items := m.list.Show(m.filter)
	if len(items) == 0 {
		return []string{faint.Render("Nothing here. Press a to add a todo.")}
	}
	var rows []string
	first := m.cursor / height * height
	for i := first; i < min(first+height, len(items)); i++ {
		pointer, box, style := "  ", faint.Render("○ "), ansi.Style{}
		if i == m.cursor {
			pointer, style = accent.Render("› "), style.Bold()
		}
		if items[i].Done {
			box, style = accent.Render("✓ "), ansi.Style{}.Faint().Strikethrough(true)
		}
		rows = append(rows, pointer+box+style.Styled(ansi.Truncate(todomodel.Printable(items[i].Title), m.inner()-4, "…")))
	}
	return rows
}

func (m model) status() string {
	switch left := m.list.Left(); {
	case m.err != nil:
		return danger.Render(todomodel.Printable(m.err.Error()))
	case m.input.Focused():
		return m.input.View()
	case left == 1:
		return "1 item left"
	default:
		return fmt.Sprintf("%d items left", left)
	}
}

func (m model) help() string {
	keys := []string{"a add", "e edit", "space toggle", "d delete", "u undo", "r redo",
		"↑↓ move", "tab filter", "t toggle all", "c clear completed", "q quit"}
	if m.input.Focused() {
		keys = []string{"enter save", "esc cancel"}
	}
	var lines []string
	for _, entry := range keys {
		key, action, _ := strings.Cut(entry, " ")
		entry = accent.Render(key) + " " + faint.Render(action)
		if last := len(lines) - 1; last >= 0 && lipgloss.Width(lines[last]+"   "+entry) <= m.inner() {
			lines[last] += "   " + entry
		} else {
			lines = append(lines, entry)
		}
	}
	return "\n" + strings.Join(lines, "\n")
}
