package glob

import "testing"

func TestCompile(t *testing.T) {
	for _, c := range []struct{ pattern, matches, misses string }{
		{"/ch[!0]", "/ch1", "/ch0"}, {"/ch[^0]", "/ch1", "/ch0"}, {"/ch[0-2]", "/ch[0-2]", "/ch3"},
		{"/**/iq", "/iq", "/a/biq"}, {"/a/**", "/a/b/c", "/b"}, {"/*", "/a", "/a/b"}, {`/a\*`, "/a*", "/ab"},
	} {
		if glob := Compile(c.pattern); !glob.MatchString(c.matches) || glob.MatchString(c.misses) {
			t.Errorf("%+v: %v", c, glob)
		}
	}
}
