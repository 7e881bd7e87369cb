package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/study"
)

func ExampleSetting_JointDetection() {
	s := study.Setting{Block: 64, Blocks: 16, SNR: 0}
	printed, walk := s.JointDetection(0.05)
	fmt.Printf("found stable %.3f, then rejected %.3f, kept %.3f\n", s.Detection(0.05), printed, walk)
	// Output: found stable 1.000, then rejected 0.104, kept 0.896
}

func ExampleDesign() {
	plan, err := study.Design(context.Background(), study.Goal{
		Method: tonewalk.Paper, Rate: 1000, SNR: -10, Wander: 1, Alpha: 0.05, Power: 0.9,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Blocks, "blocks of", plan.Block, "samples, with lags", plan.Lags)
	// Output: 11 blocks of 1000 samples, with lags [2 3 4 5]
}
