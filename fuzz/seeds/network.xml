<network><networkStructure><nodes coordinatesType="geographical">
<node id="P"><coordinates><x>8</x><y>47</y></coordinates></node><node id="Q"/></nodes>
<links><link id="L"><source>P</source><target>Q</target><setupCost>3</setupCost>
<additionalModules><addModule><capacity>100</capacity><cost>20</cost></addModule></additionalModules></link></links>
</networkStructure><demands><demand id="D"><source>P</source><target>Q</target><demandValue>7</demandValue></demand></demands></network>
