package main

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

// manualPageCommand writes tandem(1) from the commands' own help, so that the two cannot differ.
type manualPageCommand struct {
	Date string `required:"" help:"The date in the page's footer."`
}

const manualPageHead = `.TH TANDEM 1 "%s" "Tandem" "User Commands"
.SH NAME
tandem \- plan and run a two-machine production cell
.SH SYNOPSIS
.B tandem
.I command
.RI [ flags ]
.SH DESCRIPTION
Tandem takes jobs and maintenance windows, keeps the best plan for two machines, and tells each machine what to start.
The daemon is
.BR "tandem run" .
The other commands set it up, talk to it, or plan a file.
.SH COMMANDS
`

const manualPageTail = `.SH EXIT STATUS
0 if the command succeeded, 2 if its input was wrong, and 1 if it failed for another reason.
.SH FILES
.TP
.I /etc/tandem/tandem.toml
The settings of the installed service.
.TP
.I /var/lib/tandem
Its state.
.SH SEE ALSO
The manual begins at
.IR /usr/share/doc/tandem/README.md .
`

func (c manualPageCommand) Run(out *console, parsed *kong.Context) error {
	var page strings.Builder
	fmt.Fprintf(&page, manualPageHead, roff(c.Date))
	for _, command := range visibleCommands(parsed.Model.Node)[1:] {
		title := commandPath(command)
		for _, argument := range command.Positional {
			title += " " + argument.Summary()
		}
		fmt.Fprintf(&page, ".SS %s\n%s\n", roff(title), roff(command.Help))
		item := func(name string, value *kong.Value) {
			help := value.Help
			if value.Default != "" && !strings.Contains(help, "Default:") {
				help += " Default: " + value.Default + "."
			}
			fmt.Fprintf(&page, ".TP\n.B %s\n%s\n", roff(name), roff(help))
		}
		for _, argument := range command.Positional {
			item(argument.Summary(), argument)
		}
		for _, flag := range command.Flags {
			if !flag.Hidden {
				item(flag.String(), flag.Value)
			}
		}
	}
	_, err := fmt.Fprint(out.stdout, page.String(), manualPageTail)
	return err
}

// roff makes text safe as one line of a manual page.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, `"`, `\(dq`, "'", `\(aq`, "\n", " ").Replace(text)
}
