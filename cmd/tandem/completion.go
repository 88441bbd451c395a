package main

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

type completionCommand struct{}

// completionScript finds the command among the words typed so far, and offers what may follow it. Where it offers
// nothing, bash completes a file name.
const completionScript = `# bash completion for tandem
_tandem() {
  local command=tandem word words= current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}
  [[ $current == = ]] && current=
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$command $word" in %s) command+=" $word" ;; esac
  done
  case "$command:$previous:$current" in
%s  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _tandem tandem
`

func (completionCommand) Run(out *console, parsed *kong.Context) error {
	var paths []string
	var cases strings.Builder
	offer := func(pattern string, words []string) {
		fmt.Fprintf(&cases, "    %s) words=%q ;;\n", pattern, strings.Join(words, " "))
	}
	for _, command := range visibleCommands(parsed.Model.Node) {
		path, flags := commandPath(command), []string{"--help"}
		for _, flag := range command.Flags {
			if flag.Hidden || flag.Name == "help" {
				continue
			}
			if flags = append(flags, "--"+flag.Name); !flag.IsBool() {
				offer(fmt.Sprintf(`"%s:--%s:"*`, path, flag.Name), flag.EnumSlice())
			}
		}
		var children []string
		for _, child := range command.Children {
			if !child.Hidden {
				children, paths = append(children, child.Name), append(paths, fmt.Sprintf("%q", commandPath(child)))
			}
		}
		if command.DefaultCmd != nil {
			for _, flag := range command.DefaultCmd.Flags {
				flags = append(flags, "--"+flag.Name)
			}
		}
		offer(fmt.Sprintf(`"%s:"*:-*`, path), flags)
		offer(fmt.Sprintf(`"%s:"*`, path), children)
	}
	_, err := fmt.Fprintf(out.stdout, completionScript, strings.Join(paths, "|"), cases.String())
	return err
}

// visibleCommands lists a command, and then all those under it that the help shows.
func visibleCommands(command *kong.Node) []*kong.Node {
	all := []*kong.Node{command}
	for _, child := range command.Children {
		if !child.Hidden {
			all = append(all, visibleCommands(child)...)
		}
	}
	return all
}

// commandPath is what is typed to reach a command.
func commandPath(command *kong.Node) string {
	if command.Parent == nil {
		return command.Name
	}
	return commandPath(command.Parent) + " " + command.Name
}
