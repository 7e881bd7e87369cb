package main

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/config"
	"github.com/tonewalk/tonewalk/internal/testing/golden"
	"github.com/tonewalk/tonewalk/schemas"
)

func TestGeneratedConfigSchema(t *testing.T) {
	text, err := json.MarshalIndent(config.Schema(configKeys()), "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	golden.File(t, "../../schemas/config.schema.json", string(text)+"\n")
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, command := range newApp(nil, nil).Commands {
		var help bytes.Buffer
		status := run([]string{"tonewalk", command.Name, "--help"}, &help, &help)
		if _, example, _ := strings.Cut(help.String(), "Example"); status != 0 || !strings.Contains(example, "tonewalk "+command.Name) {
			t.Errorf("%s: status %d, help:\n%s", command.Name, status, &help)
		}
	}
}

// conforms holds a file to a published schema: conforms result|config FILE
func conforms(ts *testscript.TestScript, neg bool, args []string) {
	if len(args) != 2 {
		ts.Fatalf("usage: conforms result|config FILE")
	}
	text := ts.ReadFile(args[1])
	published, documents := schemas.ResultJSON(), strings.Split(strings.TrimSpace(text), "\n")
	if args[0] == "config" {
		var table map[string]any
		ts.Check(toml.Unmarshal([]byte(text), &table))
		encoded, err := json.Marshal(table)
		ts.Check(err)
		published, documents = schemas.ConfigJSON(), []string{string(encoded)}
	}
	source, err := jsonschema.UnmarshalJSON(bytes.NewReader(published))
	ts.Check(err)
	compiler := jsonschema.NewCompiler()
	ts.Check(compiler.AddResource("schema.json", source))
	schema, err := compiler.Compile("schema.json")
	ts.Check(err)
	for _, document := range documents {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(document))
		ts.Check(err)
		if err := schema.Validate(value); (err != nil) != neg {
			ts.Fatalf("unexpected outcome for %s: %v", document, err)
		}
	}
}
