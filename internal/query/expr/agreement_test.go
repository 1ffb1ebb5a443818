package expr_test

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

var (
	randomSeed  = flag.Uint64("expr.seed", 1, "seed of the random expressions")
	randomCount = flag.Int("expr.count", 300, "how many random expressions to run")
)

// grammar lists for each capital its operands, and then its operations, in which $ and a capital is a subexpression.
// I is an integer, N any number, B a condition, S a string, and T a date or a datetime. Strings have no capitals
// or spaces, and are never ordered, since that follows the collation.
var grammar = map[byte][2]string{
	'I': {
		"«int8 -7»; «int32 0»; «int16 2»; «uint8 3»; «uint32 40»; «year 2024»; «int32 NULL»; «bool true»; 1; NULL",
		"$I + $I; $I - $I; $I * $I; $I DIV $I; $I % $I; -$I; abs($I); sign($N); round($I, -1); $B; if($B, $I, $I); " +
			"coalesce($I, $I); nullif($I, $N); least($I, $I); length($S); char_length($S); day($T); hour($T); " +
			"datediff($T, $T); timestampdiff(MONTH, $T, $T); CAST($N AS SIGNED); CAST($S AS SIGNED)",
	},
	'N': {
		"«decimal(5,2) -2.5»; «decimal(8,4) 0.125»; «decimal(5,2) NULL»; «uint64 5»; «float64 1.5»; «float32 -0.25»; «float64 0»; «float64 NULL»; 0.5",
		"$I; $N + $N; $N - $I; $N * $N; $N / 4; $N % 2; $I % $N; $N DIV $I; -$N; abs($N); floor($N); ceil($N); round($N); round($N, 1); " +
			"greatest($N, $I); coalesce($N, $N); if($B, $N, $I); CAST($N AS DECIMAL(10,1)); CAST($N AS DOUBLE); CAST($N AS UNSIGNED)",
	},
	'B': {
		"«bool true»; «bool false»; «bool NULL»; TRUE",
		"$N = $N; $N < $I; $N >= $N; $N <=> $I; $S = $S; $S <=> $S; $T < $T; $T = $T; $B = $B; $B AND $B; $B OR $I; $B XOR $B; NOT $B; " +
			"$B IS FALSE; $N IS NULL; $N IN (0, 1.5, $I); $S IN ('ab', 'rat'); ($I, $S) IN ((2, 'ab'), (0, '')); $N BETWEEN $I AND $N; " +
			"$S LIKE $S; $S LIKE '%a_'; $S REGEXP '^.a|[0-9]'; coalesce($B, $B)",
	},
	'S': {
		"«varchar(8) 'ab'»; «varchar(8) ''»; «varchar(8) NULL»; «char(8) '12'»; «text 'λ😀%'»; «enum('mouse','rat') 'rat'»; «enum('mouse','rat') NULL»; 'rat'",
		"concat($S, $S); concat($I); concat($N); concat(date($T)); lower(upper($S)); trim($S); substring($S, $I); substring($S, $I, $I); " +
			"left($S, $I); right($S, $I); replace($S, $S, $S); coalesce($S, $S); nullif($S, $S); if($B, $S, $S)",
	},
	'T': {
		"«date '2024-01-31'»; «datetime(3) '2023-02-28 23:59:59.5'»; «timestamp '2024-02-29 12:00:00'»; «date NULL»; DATE '2024-03-31'",
		"$T + INTERVAL $I DAY; $T - INTERVAL $I MONTH; $T + INTERVAL $N SECOND; date($T); CAST($T AS DATETIME); " +
			"greatest($T, $T); coalesce($T, $T); if($B, $T, $T)",
	},
}

var holePattern = regexp.MustCompile(`\$[A-Z]`)

func randomText(r *rand.Rand, class byte, depth int) string {
	choices := strings.Split(grammar[class][min(depth, 1)], "; ")
	return holePattern.ReplaceAllStringFunc(choices[r.IntN(len(choices))], func(hole string) string {
		return "(" + randomText(r, hole[1], r.IntN(depth)) + ")"
	})
}

func TestEnginesAgreeOnRandomExpressions(t *testing.T) {
	f, r := &sampleFile{}, rand.New(rand.NewPCG(*randomSeed, 0))
	var texts []string
	for i := range *randomCount {
		texts = append(texts, randomText(r, "INBST"[i%5], 4))
		f.addOperands(t, texts[i])
	}
	definition, rows := f.table()
	_, params, values := f.bindings()
	first := map[int]string{}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db, ran := create(t, e, definition, rows), 0
		for i, text := range texts {
			q, err := f.compute(algebra.Table(db.table), f.spell(text, []string{"", "", ":"}[i%3]), params)
			if err != nil {
				continue // such as a string that is not a member of the enum that it meets
			}
			cells, err := db.column(q, values)
			if err != nil && strings.Contains(err.Error(), "is not a member of") {
				continue // the same, in a parameter
			}
			if dbtest.TooOld(err) {
				continue
			}
			if ran++; err != nil {
				t.Errorf("%s: %v", text, err)
				continue
			}
			v := cells[0]
			if v.IsNull() && !q.Heading.Column("v").Nullable {
				t.Errorf("%s is NULL, which its type rules out", text)
			}
			if v.Kind() == value.Float && v.Float() == 0 {
				v = value.OfFloat(0) // whatever its sign
			}
			if want, seen := first[i]; !seen {
				first[i] = v.Show()
			} else if v.Show() != want {
				t.Errorf("%s is %s, but %s on the first engine", text, v.Show(), want)
			}
		}
		if ran < len(texts)*9/10 {
			t.Errorf("only %d of %d expressions were valid", ran, len(texts))
		}
	})
}
