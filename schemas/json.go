package schemas

import (
	_ "embed" // for the schema of the configuration
	"encoding/json"
	"maps"
)

// configSchema is generated from the flags of the command, by its tests.
//
//go:embed config.schema.json
var configSchema string

// ConfigJSON returns the JSON Schema of a configuration file.
func ConfigJSON() []byte { return []byte(configSchema) }

type object = map[string]any

// ResultJSON returns the JSON Schema of one line of --json output. It allows
// no unknown key, so use the schema of the release that printed the line.
func ResultJSON() []byte {
	typed := func(doc string, types ...string) object { return object{"description": doc, "type": types} }
	oneOf := func(doc string, values ...string) object { return object{"description": doc, "enum": values} }
	byStage := func(doc string, value object) object {
		return object{"description": doc, "type": "object", "additionalProperties": value}
	}
	series := object{
		"file":        typed("the input, as it was given or found", "string"),
		"dataset":     typed("HDF5 path of the samples", "string"),
		"part":        typed("channel, slice or time span taken; empty for the whole dataset", "string"),
		"output":      typed("the file that holds the results, if it is not the input", "string"),
		"group":       typed("HDF5 path of the run", "string"),
		"method":      oneOf("the method", "calibrated", "paper"),
		"sample_rate": typed("in Hz; null if unknown", "number", "null"),
		"tone":        typed("rank of the tone, from 1", "integer"),
		"stages":      byStage("what became of each stage; not printed by show", object{"enum": []string{"computed", "reused"}}),
		"why":         byStage("the reason for each stage that was computed", object{"type": "string"}),
	}
	dryRun := object{"dry_run": object{"const": true}}
	result := object{
		"block_length":    typed("in samples of the input", "integer"),
		"blocks":          typed("number of blocks", "integer"),
		"hypothesis":      oneOf("the verdict", "H0", "H1", "H2", "H3", "undecided"),
		"label":           oneOf("the verdict in a word", "noise", "random-walk", "stable-not-random-walk", "unstable", "tone-undecided"),
		"reason":          oneOf("refines H2 and undecided", "", "steady", "drifting", "mean-reverting", "persistent", "flicker", "jumping", "weak", "short", "unresolved", "unexplained"),
		"established":     typed("on every H1: true if flicker noise, a smooth curve and a few jumps are ruled out, false if a walk is only not rejected", "boolean"),
		"summary":         typed("the verdict in plain words", "string"),
		"alpha":           typed("error rate of the tests", "number"),
		"frequency_units": oneOf("with cycles/sample, times are in samples", "Hz", "cycles/sample"),
		"p_tone":          typed("p-value of noise alone; null under the paper's method", "number", "null"),
		"p_stable":        typed("p-value of no stable tone; null under the paper's method", "number", "null"),
		"start":           typed("date of the first sample, in ISO 8601; left out if the record has no dates", "string"),
		"duration":        typed("span of the samples, in s", "number"),
		"stale":           typed("how the data have changed since the run was computed; left out if they have not", "string"),
		"custom":          byStage("the fields of each stage of a user's own", object{"type": "object"}),
		"notes":           object{"description": "what a reader should also know", "type": "array", "items": object{"type": "string"}},
	}
	files := func(doc string) object {
		return object{"description": doc, "type": "array", "items": object{"type": "string"}}
	}
	maps.Copy(result, object{
		"series":     typed("of a campaign: the dataset and channel of its nights", "string"),
		"runs":       typed("of a campaign: the number of its nights, outliers included", "integer"),
		"outliers":   files("of a campaign: the files that depart from the rest, and are not pooled"),
		"departures": files("of a campaign: what each outlier departs in"),
		"left_out":   files("of a campaign: the files that could not be placed; the notes say why"),
	})
	maps.Copy(result, properties(Source()))
	maps.Copy(result, properties(statisticsGroup()))
	for _, extra := range Extras() {
		result[extra.Name] = closed(extra.Doc, properties(extra))
	}
	maps.Copy(result, series)
	maps.Copy(dryRun, series)
	failure := object{"file": series["file"], "error": typed("the cause and the remedy", "string")}

	text, _ := json.MarshalIndent(object{ // maps of strings always encode
		"$schema": "https://json-schema.org/draft/2020-12/schema",
		"title":   "One line of tonewalk's --json output",
		"oneOf": []object{
			closed("a verdict; a statistic that does not apply is left out", result,
				"file", "dataset", "group", "method", "sample_rate", "block_length", "blocks", "hypothesis", "label", "reason"),
			closed("the plan of a dry run", dryRun, "file", "dataset", "group", "stages", "dry_run"),
			closed("an input that failed", failure, "file", "error"),
		},
	}, "", "  ")
	return append(text, '\n')
}

func closed(doc string, properties object, required ...string) object {
	return object{"description": doc, "type": "object", "properties": properties, "required": append([]string{}, required...), "additionalProperties": false}
}

// properties describes the fields of a group as the members of a JSON object.
func properties(group Group) object {
	all := object{}
	for _, field := range group.Fields {
		property := object{"type": string(field.Type)}
		if field.Type == Float {
			property["type"] = []string{"number", "null"}
		}
		if len(field.Dims) > 0 {
			property = object{"type": "array", "items": property}
		}
		description := field.LongName
		if field.Units != "" && field.Units != "1" {
			description += ", in " + field.Units
		}
		property["description"] = description
		all[field.Name] = property
	}
	return all
}
