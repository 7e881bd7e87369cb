package present

import "github.com/tonewalk/tonewalk/pipeline"

// extras describes the stages that ran on request.
func (p *page) extras(*pipeline.Run) {}
