package config

// Schema returns the JSON Schema of a configuration with the given keys.
func Schema(keys []Key) map[string]any {
	type object = map[string]any
	types := func(names ...string) object { return object{"type": names} }
	listOf := func(items object) object { return object{"type": []string{"array", "string"}, "items": items} }
	pair := func() object {
		return object{"type": []string{"array", "string"}, "items": types("number"), "minItems": 2, "maxItems": 2}
	}
	top, override := object{}, object{"match": object{"type": "string", "description": "pattern of the dataset paths to which this applies"}}
	for _, key := range keys {
		property := map[Kind]object{
			Text: types("string", "number"), Number: types("number", "string"), Integer: types("integer", "string"), Switch: types("boolean"),
			Texts: listOf(types("string")), List: listOf(types("integer")), Numbers: listOf(types("number")), Range: pair(), Ranges: listOf(pair()),
		}[key.Kind]
		property["description"] = key.Doc
		top[key.Name] = property
		if key.PerDataset {
			override[key.Name] = object{"$ref": "#/properties/" + key.Name}
		}
	}
	top["override"] = object{
		"type": "array", "description": "settings for some datasets; the first that matches applies",
		"items": object{"type": "object", "properties": override, "required": []string{"match"}, "additionalProperties": false},
	}
	return object{
		"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "tonewalk configuration",
		"type": "object", "properties": top, "additionalProperties": false,
	}
}
